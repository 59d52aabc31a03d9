package io.moorgate.server;

import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.CompletableFuture.completedFuture;

import io.micrometer.prometheus.PrometheusMeterRegistry;
import io.moorgate.access.Audit;
import io.moorgate.catalog.Catalog;
import io.moorgate.config.Config;
import io.moorgate.console.Console;
import io.moorgate.text.Failure;
import io.moorgate.threads.Unexpected;
import io.moorgate.web.Cors;
import io.moorgate.web.PushedContent;
import io.moorgate.web.Reply;
import io.moorgate.web.Request;
import io.moorgate.web.ServiceRouter;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpServerRequest;
import jakarta.annotation.PreDestroy;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;
import java.io.ByteArrayOutputStream;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * The catalog, the console and what browsers need, on every port that has the realm. Paths are
 * matched raw, as the mirrors' are. Nothing behind them is loaded until it is on and asked for.
 */
@Singleton
class BrowsingRoutes {
  private final Service service;
  private final Audit audit;
  private final PrometheusMeterRegistry metrics;
  private @Nullable Browsing browsing;

  BrowsingRoutes(Service service, Audit audit, PrometheusMeterRegistry metrics) {
    this.service = service;
    this.audit = audit;
    this.metrics = metrics;
  }

  void install(@Observes ServiceRouter routes) {
    routes
        .router()
        .route()
        .order(-1)
        .handler(
            context -> {
              if (!tryHandle(context.request(), false)) {
                context.next();
              }
            });
  }

  /**
   * Answers a request that is ours, and tells whether it did.
   *
   * @param registryBehind whether what we leave goes to a registry, which has a catalog of its own
   */
  boolean tryHandle(HttpServerRequest request, boolean registryBehind) {
    String path = requireNonNullElse(request.path(), "");
    Config config = service.config();
    if (path.startsWith("/ui")) {
      page(request, config);
      return true;
    } else if (registryBehind && path.equals("/") && config.console()) {
      request.response().setStatusCode(303).putHeader("Location", "/ui/").end();
      return true;
    } else if (path.startsWith("/v2/")) {
      PushedContent.disarm(request.response());
    } else if (!path.equals("/token")) {
      return false;
    }
    if (new Cors(config.corsOrigins()).answers(request)) {
      return true;
    } else if (path.equals(Catalog.PATH) && (config.filtersCatalog() || !registryBehind)) {
      request.response().putHeader("Docker-Distribution-Api-Version", "registry/2.0");
      send(request, browsing().catalog().answer(Request.of(request)));
      return true;
    }
    return false;
  }

  private void page(HttpServerRequest request, Config config) {
    if (!config.hasPages()) {
      send(request, completedFuture(Reply.error(404, "not found")));
      return;
    }
    var body = new ByteArrayOutputStream();
    request
        .handler(
            chunk ->
                body.write(
                    chunk.getBytes(),
                    0,
                    Math.min(chunk.length(), Console.MAX_FORM_BYTES + 1 - body.size())))
        .endHandler(end -> send(request, browsing().page(Request.of(request), body.toByteArray())))
        .resume();
  }

  private static void send(HttpServerRequest request, CompletableFuture<Reply> answer) {
    if (!request.isEnded()) {
      // Quarkus holds back a body until it is asked for, which would stall the connection.
      request.resume();
    }
    Future.fromCompletionStage(answer, Vertx.currentContext())
        .otherwise(failure -> Reply.error(500, Failure.explain(Unexpected.screen(failure))))
        .onSuccess(reply -> reply.send(request.response()));
  }

  private synchronized Browsing browsing() {
    if (browsing == null) {
      browsing = new Browsing(service, audit, metrics);
    }
    return browsing;
  }

  @PreDestroy
  synchronized void close() {
    if (browsing != null) {
      browsing.close();
    }
  }
}
