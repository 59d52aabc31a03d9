package io.moorgate.web;

import io.vertx.core.http.HttpServerResponse;

/** What is served under {@code /v2/} is someone else's, and may share its host with the console. */
public final class PushedContent {
  private PushedContent() {}

  /** Keeps a browser from running it, whatever type a pusher or an upstream has given it. */
  public static void disarm(HttpServerResponse response) {
    response
        .putHeader("X-Content-Type-Options", "nosniff")
        .putHeader("Content-Security-Policy", "sandbox");
  }
}
