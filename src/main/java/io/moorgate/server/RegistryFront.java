package io.moorgate.server;

import io.moorgate.gate.Gate;
import io.moorgate.mirror.MirrorServer;
import io.moorgate.realm.Realm;
import io.moorgate.text.Failure;
import io.moorgate.threads.Unexpected;
import io.moorgate.web.Reply;
import io.moorgate.web.Request;
import io.vertx.core.AbstractVerticle;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.http.HttpClientOptions;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpServerOptions;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.PoolOptions;
import io.vertx.httpproxy.HttpProxy;
import io.vertx.httpproxy.ProxyContext;
import io.vertx.httpproxy.ProxyInterceptor;
import io.vertx.httpproxy.ProxyRequest;
import io.vertx.httpproxy.ProxyResponse;

/**
 * Answers on the registry's port, on one event loop: {@code /token}, the console, the catalog, the
 * mirrors, and all else by way of Distribution, which still checks each token for itself.
 */
final class RegistryFront extends AbstractVerticle implements ProxyInterceptor {
  private static final int MAX_CONNECTIONS = 1024;

  private final RegistryPort port;
  private final HttpServerOptions options;
  private final Realm realm;
  private final Gate gate;
  private final MirrorServer mirrors;
  private final BrowsingRoutes browsing;

  RegistryFront(
      RegistryPort port,
      HttpServerOptions options,
      Realm realm,
      Gate gate,
      MirrorServer mirrors,
      BrowsingRoutes browsing) {
    this.port = port;
    this.options = options;
    this.realm = realm;
    this.gate = gate;
    this.mirrors = mirrors;
    this.browsing = browsing;
  }

  @Override
  public void start(Promise<Void> started) {
    var client =
        vertx.createHttpClient(
            new HttpClientOptions().setMaxChunkSize(options.getMaxChunkSize()),
            new PoolOptions().setHttp1MaxSize(MAX_CONNECTIONS));
    HttpProxy proxy =
        HttpProxy.reverseProxy(client)
            .origin(port.distribution().port(), port.distribution().bindHost())
            .addInterceptor(this);
    vertx
        .createHttpServer(options)
        .requestHandler(request -> route(request, proxy))
        .listen(port.listen().port(), port.listen().bindHost())
        .<Void>mapEmpty()
        .onComplete(started);
  }

  private void route(HttpServerRequest request, HttpProxy proxy) {
    if (browsing.tryHandle(request, true)) {
      return;
    }
    if (request.path().equals("/token")) {
      token(request);
    } else if (hasEscapeInFirstSegment(request.path())) {
      Reply.error(400, "a name cannot start with a percent escape").send(request.response());
    } else if (!mirrors.tryHandle(request)) {
      passOn(request, proxy);
    }
  }

  private void passOn(HttpServerRequest request, HttpProxy proxy) {
    boolean reads =
        HttpMethod.GET.equals(request.method()) || HttpMethod.HEAD.equals(request.method());
    if (!reads && port.collection().isTaken()) {
      Reply.collectingGarbage().send(request.response());
    } else {
      proxy.handle(request);
    }
  }

  /** Distribution would decode it, and might find a repository of its own under a mirror's name. */
  private static boolean hasEscapeInFirstSegment(String path) {
    int escape = path.indexOf('%');
    return escape >= 0 && path.lastIndexOf('/', escape) <= "/v2".length();
  }

  private void token(HttpServerRequest request) {
    Request asked = Request.of(request);
    Future<Reply> answer =
        switch (asked.method()) {
          case "GET" -> Future.fromCompletionStage(realm.get(asked), context);
          case "POST" ->
              request
                  .body()
                  .compose(
                      body ->
                          Future.fromCompletionStage(realm.post(asked, body.getBytes()), context));
          default -> Future.succeededFuture(Reply.error(405, "method not allowed"));
        };
    answer
        .otherwise(failure -> Reply.error(500, Failure.explain(Unexpected.screen(failure))))
        .onSuccess(reply -> reply.send(request.response()));
  }

  @Override
  public Future<ProxyResponse> handleProxyRequest(ProxyContext exchange) {
    ProxyRequest request = exchange.request();
    // We have told the client to go on already.
    request.headers().remove("Expect");
    // A browser sends the console's cookie to every path of the host.
    request.headers().remove("Cookie");
    gate.uploadInPlaceOfMount(Request.of(request.proxiedRequest())).ifPresent(request::setURI);
    return exchange.sendRequest();
  }
}
