package io.moorgate.web;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.moorgate.config.Config;
import io.moorgate.identity.LoginResult;
import io.moorgate.keys.RegistryTokens;
import io.moorgate.oci.Scope;
import io.moorgate.text.Json;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.ext.web.RoutingContext;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/**
 * An answer.
 *
 * @param body JSON, a page, or empty
 */
public record Reply(int status, Map<String, String> headers, String body) {
  public static final Reply EMPTY = new Reply(200, Map.of(), "");

  public static Reply json(JsonNode body) {
    return json(200, body.toString());
  }

  private static Reply json(int status, String body) {
    return new Reply(
        status, Map.of("Content-Type", "application/json", "Cache-Control", "no-store"), body);
  }

  /** There is no refresh token: docker would store it in place of the password. */
  public static Reply token(String token, RegistryTokens.Claims claims) {
    long seconds = Duration.between(claims.issued(), claims.expires()).toSeconds();
    // JSON escapes nothing in a JWS or a time. To look would take a seventh of a request's work.
    return json(
        200,
        "{\"token\":\""
            + token
            + "\",\"access_token\":\""
            + token
            + "\",\"expires_in\":"
            + seconds
            + ",\"issued_at\":\""
            + claims.issued()
            + "\"}");
  }

  /** An error in the format whose message docker, podman and crane show to their user. */
  public static Reply error(int status, String message) {
    String code =
        switch (status) {
          case 401 -> "UNAUTHORIZED";
          case 403 -> "DENIED";
          case 429 -> "TOOMANYREQUESTS";
          case 503 -> "UNAVAILABLE";
          default -> status < 500 ? "UNSUPPORTED" : "UNKNOWN";
        };
    return error(status, code, message);
  }

  public static Reply error(int status, String code, String message) {
    ObjectNode body = Json.object();
    body.putArray("errors").addObject().put("code", code).put("message", message);
    return json(status, body.toString());
  }

  /** The same words for every wrong credential, so that they help no guess. */
  public static Reply wrongCredentials() {
    return error(401, "wrong user name or password");
  }

  public static Reply refusal(LoginResult.Refused login) {
    return login.open() ? error(401, login.reason()) : wrongCredentials();
  }

  /** Why stays in the log, since it may name what lies behind Moorgate. */
  public static Reply unavailable() {
    return error(503, "cannot check this just now; try again").with("Retry-After", "1");
  }

  /** Docker and podman show their user the message of a 429, and drop that of a 503. */
  public static Reply collectingGarbage() {
    return error(429, "the registry is read-only while garbage is collected; try again shortly")
        .with("Retry-After", "5");
  }

  /**
   * The same with the registry's challenge. No part of it can hold a quote: the config and the
   * route's grammar see to that. Joxit's front end reads the parameters only in this order.
   */
  public Reply withChallenge(Config config, List<Scope> needs, String error) {
    String service = config.token().service();
    return with(
        "WWW-Authenticate",
        config.challenge() == Config.Challenge.BASIC
            ? "Basic realm=\"" + service + "\""
            : "Bearer realm=\""
                + config.realm()
                + "\""
                + parameter("service", service)
                + parameter("scope", Scope.join(needs))
                + parameter("error", error));
  }

  private static String parameter(String name, String value) {
    return value.isEmpty() ? "" : "," + name + "=\"" + value + "\"";
  }

  public Reply with(String header, String value) {
    Map<String, String> more = new HashMap<>(headers);
    more.put(header, value);
    return new Reply(status, more, body);
  }

  /** Sends a reply once there is one, or fails the request. The result tells when that is done. */
  @CanIgnoreReturnValue
  public static CompletableFuture<?> send(RoutingContext context, CompletableFuture<Reply> answer) {
    // Quarkus holds back a body until it is asked for, which would stall the connection.
    context.request().resume();
    return answer.whenComplete(
        (reply, failure) -> {
          if (failure == null) {
            reply.send(context.response());
          } else {
            context.fail(failure);
          }
        });
  }

  public void send(HttpServerResponse response) {
    if (!response.ended() && !response.closed()) {
      headers.forEach(response::putHeader);
      response.setStatusCode(status).end(body);
    }
  }

  /** The body may hold a token. */
  @Override
  public String toString() {
    return "HTTP " + status;
  }
}
