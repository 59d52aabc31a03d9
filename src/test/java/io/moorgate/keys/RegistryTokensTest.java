package io.moorgate.keys;

import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.config.TokenSettings;
import io.moorgate.oci.Scope;
import io.moorgate.testing.Doors;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.function.IntFunction;
import org.junit.jupiter.api.Test;

class RegistryTokensTest {
  private final Doors doors = new Doors("");
  private final RegistryTokens tokens = doors.state().tokens().orElseThrow();
  private final Instant now = doors.clock.instant();

  @Test
  void aTokenIsReadBackWithItsClassesByTheCallersClockAlone() {
    Instant past = now.minus(Duration.ofMinutes(30));
    var scopes = Scope.parseAll(List.of("repository(plugin):a:pull repository:b:push"));
    RegistryTokens.Claims claims =
        tokens.claims("", scopes, past, RegistryTokens.MIN_LIFETIME, Instant.MAX);

    assertThat(tokens.verify(tokens.sign(claims), past)).contains(claims);
    assertThat(tokens.verify(tokens.sign(claims), now)).isEmpty();
  }

  @Test
  void aTokenGetsAMinuteOfLeewayAtEitherEndAsInDistribution() {
    RegistryTokens.Claims claims =
        tokens.claims("", List.of(), now, Duration.ofMinutes(5), Instant.MAX);
    String token = tokens.sign(claims);

    assertThat(tokens.verify(token, claims.expires().plusSeconds(59))).isPresent();
    assertThat(tokens.verify(token, claims.expires().plusSeconds(60))).isEmpty();
    assertThat(tokens.verify(token, claims.issued().minusSeconds(90))).isPresent();
    assertThat(tokens.verify(token, claims.issued().minusSeconds(91))).isEmpty();
  }

  @Test
  void theCasCertificateAloneVerifiesOurTokensAndNoOthers() {
    String token = tokens.sign(tokens.claims("", List.of(), now, Duration.ofHours(1), Instant.MAX));
    TokenSettings settings = doors.state().config().token();
    List<X509Certificate> roots = tokens.key().roots();
    List<X509Certificate> others =
        List.of(CertificateAuthority.create(SigningKey.AUTHORITY_NAME, now).certificate());

    assertThat(
            TokenVerifier.trusting(roots, settings.issuer(), settings.service()).verify(token, now))
        .isPresent();
    assertThat(
            List.of(
                TokenVerifier.trusting(others, settings.issuer(), settings.service()),
                TokenVerifier.trusting(List.of(), settings.issuer(), settings.service()),
                TokenVerifier.trusting(roots, "another", settings.service()),
                TokenVerifier.trusting(roots, settings.issuer(), "another")))
        .allMatch(verifier -> verifier.verify(token, now).isEmpty());
  }

  @Test
  void aTokenHasAtMost64Kibibytes() {
    IntFunction<String> withSubject =
        length ->
            tokens.sign(
                tokens.claims(
                    "x".repeat(length), List.of(), now, RegistryTokens.MIN_LIFETIME, Instant.MAX));
    int nearly = ((64 << 10) - withSubject.apply(0).length()) * 3 / 4;

    for (int length = nearly - 3; length <= nearly + 3; length++) {
      String token = withSubject.apply(length);
      assertThat(tokens.verify(token, now).isPresent()).isEqualTo(token.length() <= 64 << 10);
    }
  }

  @Test
  void aNameMustStandBetweenQuotesInAHeader() {
    assertThat(List.of("a b", "x".repeat(255))).allMatch(RegistryTokens::isValidName);
    assertThat(List.of("", "a\"", "a\\", "a\n", "é", "x".repeat(256)))
        .noneMatch(RegistryTokens::isValidName);
  }
}
