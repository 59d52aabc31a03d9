package io.moorgate.config;

import io.moorgate.keys.RegistryTokens;
import io.moorgate.oci.Host;
import io.moorgate.text.Quote;
import java.time.Duration;

/**
 * The {@code token} section.
 *
 * @param keyLifetime how long a signing certificate that Moorgate makes is valid
 * @param loginLifetime of a session, and of the password that {@code moorgate login} stores
 */
public record TokenSettings(
    String issuer,
    String service,
    Duration lifetime,
    Duration keyLifetime,
    Duration loginLifetime) {

  static TokenSettings read(YamlValue section, Host host) {
    var fields = section.fields("issuer", "service", "lifetime", "keyLifetime", "loginLifetime");
    return new TokenSettings(
        fields.get("issuer").as(TokenSettings::parseName).orElse("moorgate"),
        fields.get("service").as(TokenSettings::parseName).orElse(host.toString()),
        fields
            .get("lifetime")
            .duration(
                Duration.ofMinutes(5), RegistryTokens.MIN_LIFETIME, RegistryTokens.MAX_LIFETIME),
        fields
            .get("keyLifetime")
            .duration(Duration.ofDays(90), Duration.ofMinutes(5), Duration.ofDays(3650)),
        fields
            .get("loginLifetime")
            .duration(Duration.ofHours(12), Duration.ofMinutes(1), Duration.ofDays(30)));
  }

  private static String parseName(String text) {
    if (!RegistryTokens.isValidName(text)) {
      throw new IllegalArgumentException(
          Quote.of(text) + " must be 1 to 255 ASCII characters, with no quote or backslash");
    }
    return text;
  }
}
