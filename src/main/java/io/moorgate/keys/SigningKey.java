package io.moorgate.keys;

import io.moorgate.text.InvalidFile;
import io.moorgate.text.TextFile;
import io.smallrye.jwt.algorithm.SignatureAlgorithm;
import java.security.PublicKey;
import java.security.cert.X509Certificate;
import java.security.interfaces.ECPublicKey;
import java.security.interfaces.RSAPublicKey;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * The key that signs registry tokens.
 *
 * @param roots what a registry must trust in order to accept them
 * @param hasCaFile whether they come from {@code ca.crt}, and not from the end of the chain
 */
public record SigningKey(
    CertifiedKey pair,
    List<X509Certificate> roots,
    boolean hasCaFile,
    SignatureAlgorithm algorithm) {
  /** The name of the CA that Moorgate makes for its signing keys, and for nothing else. */
  public static final String AUTHORITY_NAME = "Moorgate token CA";

  private static final int MIN_RSA_BITS = 2048;

  /** Reads a key. With no CA file, a registry is to trust the last certificate of the chain. */
  public static SigningKey parse(TextFile key, TextFile certificate, Optional<TextFile> ca) {
    var pair = CertifiedKey.parse(key, certificate);
    X509Certificate last = pair.chain().get(pair.chain().size() - 1);
    var algorithm =
        algorithmFor(pair.certificate().getPublicKey())
            .orElseThrow(
                () ->
                    new InvalidFile(
                        key.name(),
                        1,
                        "use a P-256, P-384 or P-521 key, or RSA of at least 2048 bits"));
    List<X509Certificate> roots =
        ca.filter(file -> !file.text().isBlank()).map(Pem::certificates).orElse(List.of());
    if (roots.stream()
        .anyMatch(r -> pair.chain().contains(r) || Certificates.isIssuedBy(last, r))) {
      return new SigningKey(pair, roots, true, algorithm);
    }
    // Whoever copies a key over ours may well leave our CA file beside it.
    if (!roots.stream().allMatch(SigningKey::isOurAuthority)) {
      throw new InvalidFile(
          ca.orElseThrow().name(), 1, "no certificate here issued the chain in " + certificate);
    }
    return new SigningKey(pair, List.of(last), false, algorithm);
  }

  private static boolean isOurAuthority(X509Certificate root) {
    return root.getSubjectX500Principal().getName().equals("CN=" + AUTHORITY_NAME);
  }

  /** Whether it comes from Moorgate's own CA. */
  public boolean isOurs() {
    return roots.stream().allMatch(SigningKey::isOurAuthority);
  }

  /** Whether a key of our own should be replaced. */
  public boolean isDue(Duration lifetime, Instant now) {
    return Certificates.isDue(pair.certificate(), lifetime, now);
  }

  /**
   * Whether the gate takes tokens from this signer: any of our own CA, so that tokens outlast a
   * rotation, but only the current one of the user's, whose CA may sign much else.
   */
  boolean vouchesFor(X509Certificate signer) {
    return signer.equals(pair.certificate()) || isFromOurAuthority(signer, roots);
  }

  static boolean isFromOurAuthority(X509Certificate signer, List<X509Certificate> roots) {
    return roots.stream().allMatch(SigningKey::isOurAuthority)
        && roots.stream().anyMatch(root -> Certificates.isIssuedBy(signer, root));
  }

  static Optional<SignatureAlgorithm> algorithmFor(PublicKey key) {
    if (key instanceof RSAPublicKey rsa && rsa.getModulus().bitLength() >= MIN_RSA_BITS) {
      return Optional.of(SignatureAlgorithm.RS256);
    }
    int bits = key instanceof ECPublicKey ec ? ec.getParams().getOrder().bitLength() : 0;
    return switch (bits) {
      case 256 -> Optional.of(SignatureAlgorithm.ES256);
      case 384 -> Optional.of(SignatureAlgorithm.ES384);
      case 521 -> Optional.of(SignatureAlgorithm.ES512);
      default -> Optional.empty();
    };
  }

  /** Why this key cannot sign a token just now, if it cannot. */
  public Optional<String> unusableAt(Instant now) {
    for (X509Certificate certificate : pair.chain()) {
      if (now.isBefore(Certificates.start(certificate))) {
        return Optional.of("the certificate is not valid until " + Certificates.start(certificate));
      }
      Instant end = Certificates.end(certificate);
      if (now.plus(RegistryTokens.MIN_LIFETIME).isAfter(end)) {
        return Optional.of(
            "the certificate " + (now.isAfter(end) ? "expired" : "expires") + " at " + end);
      }
    }
    return Optional.empty();
  }
}
