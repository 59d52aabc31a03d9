package io.moorgate.web;

import io.moorgate.threads.RedactedException;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.quarkus.vertx.http.ManagementInterface;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;
import java.util.Locale;
import org.jboss.logging.Logger;

/** Gives the registry's error format to every request that no route answers. */
@Singleton
class Errors {
  private static final Logger LOG = Logger.getLogger(Errors.class);

  void install(@Observes Router router) {
    router.route().order(Integer.MIN_VALUE).failureHandler(Errors::fail);
    for (int status : new int[] {400, 404, 405}) {
      router.errorHandler(status, context -> plain(status).send(context.response()));
    }
  }

  /** Quarkus would log a stack trace for each caller who hangs up there. */
  void installForManagement(@Observes ManagementInterface management) {
    management.router().route().order(Integer.MIN_VALUE).failureHandler(Errors::fail);
  }

  private static void fail(RoutingContext context) {
    int status = context.statusCode() < 400 ? 500 : context.statusCode();
    if (status >= 500 && !context.response().closed()) {
      Throwable failure = context.failure();
      LOG.error("a request failed", failure == null ? null : RedactedException.of(failure));
    }
    plain(status).send(context.response());
  }

  private static Reply plain(int status) {
    return Reply.error(
        status, HttpResponseStatus.valueOf(status).reasonPhrase().toLowerCase(Locale.ROOT));
  }
}
