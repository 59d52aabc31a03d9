package io.moorgate.bare;

import io.vertx.ext.web.Router;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;

/** A gate that lets everything pass, and looks at nothing. */
@Singleton
class Yes {
  void install(@Observes Router router) {
    router.route("/auth/nginx").order(0).handler(context -> context.response().end());
  }
}
