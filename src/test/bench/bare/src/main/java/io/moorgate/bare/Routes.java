package io.moorgate.bare;

import io.vertx.core.json.JsonObject;
import io.vertx.ext.web.Router;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;

/** A gate that lets everything pass, and a realm that answers with JSON. Neither reads a thing. */
@Singleton
class Routes {
  void install(@Observes Router router) {
    router.route("/auth/nginx").order(0).handler(context -> context.response().end());
    router.route("/token").handler(context -> context.end(JsonObject.of("token", "").encode()));
  }
}
