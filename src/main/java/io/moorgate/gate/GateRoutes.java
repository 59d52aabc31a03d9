package io.moorgate.gate;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.moorgate.web.Reply;
import io.moorgate.web.Request;
import io.moorgate.web.ServiceRouter;
import io.vertx.ext.web.RoutingContext;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * The routes under {@code /auth} and {@code /apps}. They are matched by hand, on the raw path and
 * before any other route. Envoy appends the client's path and method to its question, and takes any
 * 200 for a yes: so a router must not resolve {@code /auth/envoy/../../token}.
 */
@Singleton
class GateRoutes {
  /** nginx drops the body of a refusal, and its config brings it back from this header. */
  private static final String ERROR_HEADER = "X-Moorgate-Error";

  private static final int MAX_ERROR_HEADER = 1500;
  private static final String APPS = "/apps/";

  private final Gate gate;
  private final AppGate apps;

  GateRoutes(Gate gate, AppGate apps) {
    this.gate = gate;
    this.apps = apps;
  }

  void install(@Observes ServiceRouter routes) {
    routes.router().route().order(0).handler(this::handle);
  }

  private void handle(RoutingContext context) {
    String path = context.request().path();
    boolean forApp = path.startsWith(APPS);
    if (!forApp && !path.startsWith("/auth/")) {
      context.next();
      return;
    }
    int routeStart = forApp ? path.indexOf('/', APPS.length()) : 0;
    Optional<Proxy> proxy = routeStart < 0 ? Optional.empty() : proxyAt(path.substring(routeStart));
    Request request = Request.of(context.request());
    if (proxy.isEmpty()) {
      send(context, completedFuture(Reply.error(404, "not found")));
    } else if (forApp) {
      send(context, apps.check(path.substring(APPS.length(), routeStart), proxy.get(), request));
    } else {
      send(
          context,
          gate.check(proxy.get(), request)
              .thenApply(reply -> RefusedMount.through(proxy.get(), request, reply)));
    }
  }

  private static Optional<Proxy> proxyAt(String path) {
    for (Proxy proxy : Proxy.values()) {
      if (path.equals(proxy.route())
          || (proxy == Proxy.ENVOY && path.startsWith(proxy.route() + "/"))) {
        return Optional.of(proxy);
      }
    }
    return Optional.empty();
  }

  private static void send(RoutingContext context, CompletableFuture<Reply> answer) {
    Reply.send(context, answer.thenApply(GateRoutes::withErrorHeader));
  }

  private static Reply withErrorHeader(Reply reply) {
    String body = reply.body();
    if (body.isEmpty()) {
      return reply;
    }
    boolean fits =
        body.length() <= MAX_ERROR_HEADER && body.chars().allMatch(c -> c >= ' ' && c <= '~');
    return reply.with(ERROR_HEADER, fits ? body : Reply.error(reply.status(), "refused").body());
  }
}
