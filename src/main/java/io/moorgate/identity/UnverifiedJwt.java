package io.moorgate.identity;

import com.fasterxml.jackson.databind.JsonNode;
import io.moorgate.text.Json;
import io.moorgate.text.Quote;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * A JWT from someone else, taken apart and not yet believed.
 *
 * @param text the token as it was given
 */
public record UnverifiedJwt(String text, JsonNode header, Claims claims) {
  private static final int MAX_LENGTH = 32 << 10;
  private static final Pattern FORM = Pattern.compile("(e[\\w-]++)\\.(e[\\w-]++)\\.[\\w-]*+");

  /** How far ahead of ours an issuer's clock may be. Expiry gets no such grace. */
  private static final Duration LEEWAY = Duration.ofSeconds(60);

  public static Optional<UnverifiedJwt> parse(String password) {
    String text = password.strip();
    Matcher parts = FORM.matcher(text);
    if (text.length() > MAX_LENGTH || !parts.matches()) {
      return Optional.empty();
    }
    try {
      JsonNode header = Json.parse(Base64.getUrlDecoder().decode(parts.group(1)));
      JsonNode payload = Json.parse(Base64.getUrlDecoder().decode(parts.group(2)));
      return Optional.of(new UnverifiedJwt(text, header, new Claims(payload)));
    } catch (IllegalArgumentException e) {
      return Optional.empty();
    }
  }

  /** Why the token is not for this audience at this time, if it is not. */
  public Optional<String> objection(String audience, Instant now) {
    if (!isFor(audience)) {
      return Optional.of("the token is not for the audience " + Quote.of(audience));
    }
    if (!claims.json().path("exp").isNumber()) {
      return Optional.of("the token has no expiry");
    }
    if (!now.isBefore(expires())) {
      return Optional.of("the token expired at " + expires());
    }
    boolean early =
        Stream.of("nbf", "iat").anyMatch(claim -> time(claim).isAfter(now.plus(LEEWAY)));
    return early ? Optional.of("the token is not valid yet") : Optional.empty();
  }

  public boolean isFor(String audience) {
    JsonNode aud = claims.json().path("aud");
    return audience.equals(aud.textValue())
        || (aud.isArray() && Json.strings(aud).contains(audience));
  }

  public Instant expires() {
    return time("exp");
  }

  private Instant time(String claim) {
    double seconds = claims.json().path(claim).asDouble();
    return Instant.ofEpochSecond((long) Math.max(0, Math.min(seconds, 1e12)));
  }

  @Override
  public String toString() {
    return "a token";
  }
}
