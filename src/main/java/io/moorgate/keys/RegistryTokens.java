package io.moorgate.keys;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.moorgate.oci.Scope;
import io.moorgate.text.Json;
import io.smallrye.jwt.auth.principal.DefaultJWTTokenParser;
import io.smallrye.jwt.auth.principal.JWTAuthContextInfo;
import io.smallrye.jwt.auth.principal.ParseException;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** Signs and verifies the registry tokens of one issuer, service and key. */
public final class RegistryTokens {
  /** Clients take a shorter life for this one anyway. */
  public static final Duration MIN_LIFETIME = Duration.ofSeconds(60);

  public static final Duration MAX_LIFETIME = Duration.ofDays(1);

  /** zot refuses a token from a clock that is ahead of its own. */
  private static final Duration BACKDATING = Duration.ofSeconds(30);

  private static final int MAX_LENGTH = 64 << 10;
  private static final int MAX_CACHED_CHARS = 2 << 20;
  private static final int SIGNATURES_UNTIL_NATIVE = 1000;

  /**
   * What a token says, to the second.
   *
   * @param subject a user's name, another identity's subject, or empty for a stranger
   * @param refused what its holder asked to pull beside a push, and may not: no mount from these is
   *     worth a challenge
   */
  public record Claims(
      String subject, List<Scope> access, List<String> refused, Instant issued, Instant expires) {
    public Claims(String subject, List<Scope> access, Instant issued, Instant expires) {
      this(subject, access, List.of(), issued, expires);
    }

    public Claims refusing(List<String> repositories) {
      return new Claims(subject, access, repositories, issued, expires);
    }
  }

  private record Verified(Claims claims, X509Certificate signer) {}

  private final SigningKey key;
  private final JwsSigner signer;
  private final String issuer;
  private final String service;

  /** The same claims get the same token, so a busy caller costs one signature a second. */
  private final Cache<Claims, String> signed =
      Caffeine.newBuilder()
          .maximumWeight(MAX_CACHED_CHARS / 8)
          .weigher((Claims claims, String token) -> token.length())
          .executor(Runnable::run)
          .build();

  private final Cache<String, Verified> verified =
      Caffeine.newBuilder()
          .maximumWeight(MAX_CACHED_CHARS)
          .weigher((String token, Verified result) -> token.length())
          .executor(Runnable::run)
          .build();

  public RegistryTokens(SigningKey key, String issuer, String service) {
    this.key = key;
    this.signer = new JwsSigner(key, SIGNATURES_UNTIL_NATIVE);
    this.issuer = issuer;
    this.service = service;
  }

  /** Whether an issuer or a service may have this name. Both stand between quotes in a header. */
  public static boolean isValidName(String name) {
    return name.matches("[ -~&&[^\"\\\\]]{1,255}");
  }

  public SigningKey key() {
    return key;
  }

  /**
   * The claims of a token issued now. It outlives neither the certificate nor, by more than the
   * minimum, the credential that earned it.
   */
  public Claims claims(
      String subject, List<Scope> access, Instant now, Duration lifetime, Instant credentialEnd) {
    Instant issued = now.truncatedTo(ChronoUnit.SECONDS);
    Instant end =
        Collections.min(List.of(issued.plus(lifetime), credentialEnd, key.pair().expires()));
    Instant expires = Collections.max(List.of(end, issued.plus(MIN_LIFETIME)));
    return new Claims(subject, access, issued, expires.truncatedTo(ChronoUnit.SECONDS));
  }

  public String sign(Claims claims) {
    return signed.get(claims, this::signAfresh);
  }

  private String signAfresh(Claims claims) {
    long start = claims.issued.minus(BACKDATING).getEpochSecond();
    ObjectNode payload =
        Json.object()
            .put("iss", issuer)
            .put("aud", service)
            .put("sub", claims.subject)
            .put("iat", start)
            .put("nbf", start)
            .put("exp", claims.expires.getEpochSecond())
            .put("jti", UUID.randomUUID().toString());
    payload.putArray("access").addAll(claims.access.stream().map(RegistryTokens::entry).toList());
    if (!claims.refused.isEmpty()) {
      payload.set("refused", Json.array(claims.refused));
    }
    return signer.sign(payload);
  }

  private static JsonNode entry(Scope scope) {
    ObjectNode entry = Json.object().put("type", scope.type());
    if (!scope.resourceClass().isEmpty()) {
      entry.put("class", scope.resourceClass());
    }
    return entry.put("name", scope.name()).set("actions", Json.array(scope.words()));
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
        now.isBefore(claims.expires)
            && !now.isBefore(claims.issued.minus(BACKDATING))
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
      if (!key.vouchesFor(certificate)) {
        return null;
      }
      var expected = new JWTAuthContextInfo(certificate.getPublicKey(), issuer);
      expected.setExpectedAudience(Set.of(service));
      expected.setSignatureAlgorithm(Set.of(key.algorithm()));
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
        Instant.ofEpochSecond(payload.path("nbf").asLong()).plus(BACKDATING),
        Instant.ofEpochSecond(payload.path("exp").asLong()));
  }
}
