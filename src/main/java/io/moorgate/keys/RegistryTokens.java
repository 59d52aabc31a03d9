package io.moorgate.keys;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.moorgate.oci.Scope;
import io.moorgate.text.Json;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.UUID;

/** Signs and verifies the registry tokens of one issuer, service and key. */
public final class RegistryTokens {
  /** Clients take a shorter life for this one anyway. */
  public static final Duration MIN_LIFETIME = Duration.ofSeconds(60);

  public static final Duration MAX_LIFETIME = Duration.ofDays(1);

  /** zot refuses a token from a clock that is ahead of its own. */
  static final Duration BACKDATING = Duration.ofSeconds(30);

  private static final int MAX_CACHED_CHARS = 256 << 10;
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

  private final SigningKey key;
  private final JwsSigner signer;
  private final TokenVerifier verifier;
  private final String issuer;
  private final String service;

  /** The same claims get the same token, so a busy caller costs one signature a second. */
  private final Cache<Claims, String> signed =
      Caffeine.newBuilder()
          .maximumWeight(MAX_CACHED_CHARS)
          .weigher((Claims claims, String token) -> token.length())
          .executor(Runnable::run)
          .build();

  public RegistryTokens(SigningKey key, String issuer, String service) {
    this.key = key;
    this.signer = new JwsSigner(key, SIGNATURES_UNTIL_NATIVE);
    this.verifier = new TokenVerifier(key::vouchesFor, issuer, service);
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
    return verifier.verify(token, now);
  }
}
