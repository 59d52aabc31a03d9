package io.moorgate.access;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.moorgate.config.Callers;
import io.moorgate.config.Config;
import io.moorgate.identity.AccessTokenLimits;
import io.moorgate.identity.Claims;
import io.moorgate.identity.Identity;
import io.moorgate.identity.LoginResult;
import io.moorgate.text.Json;
import java.time.Instant;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;

/**
 * A caller as a registry token describes them to the filtered catalog. The token cannot carry the
 * catalog's scope, for which a registry would show every name.
 */
public final class CatalogCaller {
  /** With it, a token still fits the 8 KiB that most proxies allow a header. */
  private static final int MAX_CHARS = 4000;

  private CatalogCaller() {}

  /** All that the rules can ask about a login. If that is too much, it says only so. */
  public static JsonNode describe(Config config, LoginResult.Accepted login) {
    Identity identity = Rights.withGroupsThatCount(config, login).identity();
    ObjectNode caller = Json.object().put("subject", identity.subject());
    caller.set("claims", identity.claims().json());
    if (identity instanceof Identity.User user) {
      caller.set("groups", Json.array(new TreeSet<>(user.groups())));
    }
    login.accessToken().ifPresent(name -> caller.put("accessToken", name));
    login.limits().writeTo(caller);
    return caller.toString().length() <= MAX_CHARS ? caller : Json.object().put("tooLarge", true);
  }

  /** The login, unless it was too large. The description is our own, by its signature. */
  public static Optional<LoginResult.Accepted> read(JsonNode caller, Instant expires) {
    if (!caller.has("subject")) {
      return Optional.empty();
    }
    Identity identity =
        Callers.parse(
            caller.path("subject").asText(),
            new Claims(caller.path("claims")),
            Set.copyOf(Json.strings(caller.path("groups"))));
    return Optional.of(
        new LoginResult.Accepted(
            identity,
            expires,
            AccessTokenLimits.read(caller),
            Optional.ofNullable(caller.path("accessToken").textValue())));
  }
}
