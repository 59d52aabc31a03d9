package io.moorgate.config;

import io.moorgate.text.Quote;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * The {@code signIn} section: the OIDC provider at which people sign in with a browser.
 *
 * @param provider its audience is the client's id
 * @param label what the button calls it
 * @param clientSecretFile where the client's secret is, if that is not in the state
 * @param tokensStopAfter how long a person's tokens outlast their last sign-in
 */
public record SignInSettings(
    OidcProvider provider,
    String label,
    Optional<Path> clientSecretFile,
    List<String> scopes,
    String nameClaim,
    String groupsClaim,
    Duration tokensStopAfter) {

  /** Anyone can have an account there. */
  private static final Pattern PUBLIC_ISSUER =
      Pattern.compile(
          "https://(accounts\\.google\\.com|gitlab\\.com"
              + "|login\\.microsoftonline\\.com/9188040d-6c67-4c5b-b112-36a304b66dad/v2\\.0)/?");

  static SignInSettings read(YamlValue section, String service) {
    var fields =
        section.fields(
            "issuer",
            "clientId",
            "clientSecretFile",
            "label",
            "scopes",
            "nameClaim",
            "groupsClaim",
            "when",
            "tokensStopAfter",
            "discovery",
            "ca",
            "caFile");
    OidcProvider provider = OidcProvider.forSignIn(fields, service);
    if (!fields.get("when").isWritten() && PUBLIC_ISSUER.matcher(provider.issuer()).matches()) {
      fields.get("issuer").fault("anyone in the world can have an account there; add a `when`");
    }
    YamlValue scopes = fields.get("scopes");
    return new SignInSettings(
        provider,
        fields.get("label").text().orElse("single sign-on"),
        fields.get("clientSecretFile").as(Path::of),
        scopes.isWritten()
            ? scopes.listOf(SignInSettings::parseScope)
            : List.of("profile", "email"),
        fields.get("nameClaim").as(OidcProvider::notBlank).orElse("preferred_username"),
        fields.get("groupsClaim").as(OidcProvider::notBlank).orElse("groups"),
        fields
            .get("tokensStopAfter")
            .duration(Duration.ofDays(30), Duration.ofSeconds(1), Duration.ofDays(365)));
  }

  private static String parseScope(String text) {
    if (!text.matches("[!-~&&[^\"\\\\]]+")) {
      throw new IllegalArgumentException(
          Quote.of(text) + " is not one scope; write several as [profile, email]");
    }
    return text;
  }
}
