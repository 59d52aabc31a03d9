package io.moorgate.keys;

import com.fasterxml.jackson.databind.JsonNode;
import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.moorgate.keys.RegistryTokens.Claims;
import io.moorgate.oci.Scope;
import io.moorgate.text.Json;
import io.smallrye.jwt.auth.principal.DefaultJWTTokenParser;
import io.smallrye.jwt.auth.principal.JWTAuthContextInfo;
import io.smallrye.jwt.auth.principal.ParseException;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Verifies the registry tokens of one issuer and service. It needs no private key. */
public final class TokenVerifier {
  /** As in Distribution. skopeo keeps to a token until its last second, with requests under way. */
  public static final Duration LEEWAY = Duration.ofSeconds(60);

  private static final int MAX_LENGTH = 64 << 10;
  private static final int MAX_CACHED_CHARS = 2 << 20;

  private record Verified(Claims claims, X509Certificate signer) {}

  private final Predicate<X509Certificate> trusted;
  private final String issuer;
  private final String service;
  private final Cache<String, Verified> verified =
      Caffeine.newBuilder()
          .maximumWeight(MAX_CACHED_CHARS)
          .weigher((String token, Verified result) -> token.length())
          .executor(Runnable::run)
          .build();

  TokenVerifier(Predicate<X509Certificate> trusted, String issuer, String service) {
    this.trusted = trusted;
    this.issuer = issuer;
    this.service = service;
  }

  /**
   * For the tokens of Moorgate's own CA, or of a certificate that is itself among the roots. Any
   * other CA may sign much else, and so vouches for nothing.
   */
  public static TokenVerifier trusting(List<X509Certificate> roots, String issuer, String service) {
    return new TokenVerifier(
        signer -> roots.contains(signer) || SigningKey.isFromOurAuthority(signer, roots),
        issuer,
        service);
  }

  /** The claims of a token that we signed and that is valid now. */
  public Optional<Claims> verify(String token, Instant now) {
    Verified known = verified.getIfPresent(token);
    if (known == null) {
      known = token.length() > MAX_LENGTH ? null : verifyAfresh(token);
      if (known == null) {
        return Optional.empty();
      }
      verified.put(token, known);
    }
    Claims claims = known.claims;
    boolean current =
        now.isBefore(claims.expires().plus(LEEWAY))
            && !now.isBefore(claims.issued().minus(RegistryTokens.BACKDATING).minus(LEEWAY))
            && Certificates.isValidAt(known.signer, now);
    return current ? Optional.of(claims) : Optional.empty();
  }

  private @Nullable Verified verifyAfresh(String token) {
    try {
      String[] parts = token.split("\\.", 4);
      if (parts.length != 3) {
        return null;
      }
      String leaf = decode(parts[0]).path("x5c").path(0).asText();
      X509Certificate certificate = Pem.certificate(Base64.getDecoder().decode(leaf));
      if (!trusted.test(certificate)) {
        return null;
      }
      var expected = new JWTAuthContextInfo(certificate.getPublicKey(), issuer);
      expected.setExpectedAudience(Set.of(service));
      expected.setSignatureAlgorithm(
          Set.of(SigningKey.algorithmFor(certificate.getPublicKey()).orElseThrow()));
      expected.setRequireNamedPrincipal(false);
      // The times are checked at each use, by the caller's clock.
      expected.setClockSkew(Integer.MAX_VALUE);
      new DefaultJWTTokenParser().parse(token, expected);
      return new Verified(claimsOf(decode(parts[1])), certificate);
    } catch (ParseException | CertificateException | RuntimeException notOurs) {
      return null;
    }
  }

  private static JsonNode decode(String part) {
    return Json.parse(Base64.getUrlDecoder().decode(part));
  }

  private static Claims claimsOf(JsonNode payload) {
    List<Scope> access = new ArrayList<>();
    for (JsonNode entry : payload.path("access")) {
      Scope.fromWire(
              entry.path("type").asText(),
              entry.path("class").asText(),
              entry.path("name").asText(),
              Json.strings(entry.path("actions")))
          .ifPresent(access::add);
    }
    return new Claims(
        payload.path("sub").asText(),
        List.copyOf(access),
        Json.strings(payload.path("refused")),
        Instant.ofEpochSecond(payload.path("nbf").asLong()).plus(RegistryTokens.BACKDATING),
        Instant.ofEpochSecond(payload.path("exp").asLong()));
  }
}
