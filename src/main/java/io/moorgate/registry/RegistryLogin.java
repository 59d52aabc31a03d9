package io.moorgate.registry;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import io.moorgate.http.OutgoingHttp;
import io.moorgate.http.Request;
import io.moorgate.identity.Credentials;
import io.moorgate.oci.Scope;
import io.moorgate.text.Failure;
import java.io.IOException;
import java.net.URI;
import java.net.URLEncoder;
import java.time.Duration;
import java.util.Optional;
import java.util.stream.Stream;

/** Answers a challenge: with the password itself, or with the token that the realm gives for it. */
public record RegistryLogin(OutgoingHttp http, RegistryEndpoint endpoint) {
  /** What an attempt came to. */
  public sealed interface Result {}

  /** Under a Basic challenge, the password goes with each request, if there is one. */
  public record Basic(Optional<Credentials.Password> login) implements Result {}

  /** The realm issued a token. */
  public record Token(String value, Duration lifetime) implements Result {
    public String header() {
      return "Bearer " + value;
    }

    @Override
    public String toString() {
      return "a token";
    }
  }

  /** The realm issued none. */
  public record Refused(RegistryError error) implements Result {}

  /** The password goes to the realm alone: a redirect is a refusal. */
  public Result answer(Challenge challenge, Scope scope) throws IOException {
    return answer(challenge, Optional.of(scope));
  }

  /** With no scope it asks only whether the login is right, as {@code docker login} does. */
  Result answer(Challenge challenge, Optional<Scope> scope) throws IOException {
    Optional<Credentials.Password> login = endpoint.login().get();
    if (challenge.scheme() == Challenge.Scheme.BASIC) {
      return new Basic(login);
    }
    var anonymous = new Request("GET", tokenUrl(challenge, scope));
    Request request =
        login.map(known -> anonymous.withHeader("Authorization", known.header())).orElse(anonymous);
    try (var response = new RegistryResponse(request.url(), http.send(request))) {
      return response.status() == 200
          ? tokenIn(response.jsonOrEmpty())
          : new Refused(response.error());
    }
  }

  private static Result tokenIn(JsonNode body) {
    String token = body.path("token").asText();
    token = token.isEmpty() ? body.path("access_token").asText() : token;
    long seconds = Math.min(Math.max(body.path("expires_in").asLong(), 60), 3600);
    return token.isEmpty()
        ? new Refused(new RegistryError(200, "", "the realm's response holds no token"))
        : new Token(token, Duration.ofSeconds(seconds));
  }

  URI realmOf(Challenge challenge) {
    return endpoint
        .realm()
        .get()
        .orElseGet(() -> namedRealm(challenge.parameter("realm").orElse("")));
  }

  private URI tokenUrl(Challenge challenge, Optional<Scope> scope) {
    URI realm = realmOf(challenge);
    String query =
        Stream.of(
                Optional.ofNullable(realm.getRawQuery()),
                scope.map(wanted -> "scope=" + URLEncoder.encode(wanted.toString(), UTF_8)),
                challenge
                    .parameter("service")
                    .map(name -> "service=" + URLEncoder.encode(name, UTF_8)))
            .flatMap(Optional::stream)
            .collect(joining("&"));
    return URI.create(realm.toString().split("[?#]", 2)[0] + (query.isEmpty() ? "" : "?" + query));
  }

  private URI namedRealm(String named) {
    URI realm = endpoint.resolve(endpoint.origin(), named);
    if (endpoint.origin().getScheme().equals("https") && !realm.getScheme().equals("https")) {
      throw new Failure("the registry names a realm without TLS, so it gets no credentials");
    }
    // Through a tunnel, a realm on the registry's own host is usually some other Service.
    return endpoint.tunnelled() && URI.create(named).isAbsolute() ? URI.create(named) : realm;
  }
}
