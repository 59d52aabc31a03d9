package io.moorgate.store;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.moorgate.identity.AccessToken;
import io.moorgate.identity.AccessTokenLimits;
import io.moorgate.text.Json;
import java.time.Instant;
import java.util.Optional;

/** An access token as it is stored and listed. */
public final class TokenJson {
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
    token.lastUsed().ifPresent(time -> entry.put("used", time.toString()));
    return entry;
  }

  static ObjectNode write(AccessToken token) {
    return describe(token).put("sha256", token.digest());
  }

  static AccessToken read(JsonNode entry, String user) {
    return new AccessToken(
        entry.path("name").asText(),
        user,
        entry.path("sha256").asText(),
        Instant.parse(entry.path("created").asText()),
        Instant.parse(entry.path("expires").asText()),
        AccessTokenLimits.read(entry),
        Optional.ofNullable(entry.path("used").textValue()).map(Instant::parse));
  }
}
