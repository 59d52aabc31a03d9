package io.moorgate.store;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.moorgate.identity.AccessToken;
import io.moorgate.identity.AccessTokenLimits;
import io.moorgate.text.Json;
import io.moorgate.text.Network;
import java.time.Instant;
import java.util.Optional;
import java.util.stream.Stream;

/** An access token as it is stored and listed. */
public final class TokenJson {
  /**
   * Puts a token's ranges into its digest. A release that knows of no ranges then matches no
   * password to it, and keeps them when it rewrites the file.
   */
  private static final String FROM = " from ";

  private TokenJson() {}

  /** All of a token but its digest. */
  public static ObjectNode describe(AccessToken token) {
    ObjectNode entry =
        Json.object()
            .put("name", token.name())
            .put("user", token.user())
            .put("created", token.created().toString())
            .put("expires", token.expires().toString());
    token.limits().writeTo(entry);
    if (!token.limits().from().isEmpty()) {
      entry.set("from", Json.array(token.limits().from().stream().map(Network::toString).toList()));
    }
    token.lastUsed().ifPresent(time -> entry.put("used", time.toString()));
    return entry;
  }

  static ObjectNode write(AccessToken token) {
    String ranges = token.limits().from().stream().map(range -> FROM + range).collect(joining());
    return describe(token).put("sha256", token.digest() + ranges).without("from");
  }

  static AccessToken read(JsonNode entry, String user) {
    String[] digestAndRanges = entry.path("sha256").asText().split(FROM, -1);
    AccessTokenLimits limits = AccessTokenLimits.read(entry);
    return new AccessToken(
        entry.path("name").asText(),
        user,
        digestAndRanges[0],
        Instant.parse(entry.path("created").asText()),
        Instant.parse(entry.path("expires").asText()),
        new AccessTokenLimits(
            limits.actions(),
            limits.repositories(),
            Stream.of(digestAndRanges).skip(1).map(Network::parse).toList()),
        Optional.ofNullable(entry.path("used").textValue()).map(Instant::parse));
  }
}
