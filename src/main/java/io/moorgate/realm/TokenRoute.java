package io.moorgate.realm;

import io.moorgate.web.Reply;
import io.moorgate.web.Request;
import io.moorgate.web.RequestBody;
import io.moorgate.web.ServiceRouter;
import io.vertx.ext.web.RoutingContext;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;

/** The route {@code /token}. It runs on the event loop. */
@Singleton
class TokenRoute {
  private static final String METHODS = "GET, HEAD, POST, OPTIONS";

  private final Realm realm;

  TokenRoute(Realm realm) {
    this.realm = realm;
  }

  void install(@Observes ServiceRouter routes) {
    routes.router().route("/token").handler(this::handle);
  }

  private void handle(RoutingContext context) {
    Request request = Request.of(context.request());
    switch (request.method()) {
      case "GET", "HEAD" -> Reply.send(context, realm.get(request));
      case "POST" ->
          RequestBody.read(context, body -> Reply.send(context, realm.post(request, body)));
      case "OPTIONS" -> Reply.EMPTY.with("Allow", METHODS).send(context.response());
      default -> context.fail(405);
    }
  }
}
