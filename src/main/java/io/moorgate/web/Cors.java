package io.moorgate.web;

import static java.util.Objects.requireNonNullElse;

import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpServerResponse;
import java.util.List;

/** Lets the pages of some other origins use the realm and the registry's API from a browser. */
public record Cors(List<String> origins) {
  private static final String METHODS = "GET, HEAD, POST, DELETE";
  private static final String ALLOWED = "Authorization, Accept, Cache-Control, Content-Type";
  private static final String EXPOSED = "WWW-Authenticate, Docker-Content-Digest, Link";

  /** Whether a page of one of them asks. To its own origin, a browser sends only the Referer. */
  public boolean isFrontEnd(Request request) {
    String page =
        requireNonNullElse(request.headers().get("Origin"), "" + request.headers().get("Referer"));
    return origins.stream().anyMatch(origin -> (page + "/").startsWith(origin + "/"));
  }

  /** Gives the response its headers, and tells whether that answers it, as for a preflight. */
  public boolean answers(HttpServerRequest request) {
    if (origins.isEmpty()) {
      return false;
    }
    HttpServerResponse response = request.response().putHeader("Vary", "Origin");
    String origin = request.getHeader("Origin");
    if (origin == null || !origins.contains(origin)) {
      return false;
    }
    response
        .putHeader("Access-Control-Allow-Origin", origin)
        .putHeader("Access-Control-Allow-Credentials", "true")
        .putHeader("Access-Control-Expose-Headers", EXPOSED);
    if (!request.method().equals(HttpMethod.OPTIONS)) {
      return false;
    }
    request.resume();
    response
        .putHeader("Access-Control-Allow-Methods", METHODS)
        .putHeader("Access-Control-Allow-Headers", ALLOWED)
        .putHeader("Access-Control-Max-Age", "600")
        .setStatusCode(204)
        .end();
    return true;
  }
}
