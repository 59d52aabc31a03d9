package io.moorgate.cache;

import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.Optional;
import java.util.regex.Pattern;
import org.apache.commons.codec.digest.DigestUtils;

/** A digest that we can verify. Its form is checked, so it is safe in a path. */
public record Digest(String algorithm, String hex) {
  private static final Pattern FORM = Pattern.compile("sha256:[0-9a-f]{64}|sha512:[0-9a-f]{128}");
  private static final String SHA256 = "sha256";

  public Digest {
    if (!FORM.matcher(algorithm + ":" + hex).matches()) {
      throw new IllegalArgumentException("not a SHA-256 or SHA-512 digest");
    }
  }

  public static Optional<Digest> parse(String text) {
    return FORM.matcher(text).matches()
        ? Optional.of(new Digest(text.substring(0, 6), text.substring(7)))
        : Optional.empty();
  }

  public static Digest of(byte[] content) {
    return new Digest(SHA256, DigestUtils.sha256Hex(content));
  }

  public MessageDigest newHash() {
    return algorithm.equals(SHA256) ? DigestUtils.getSha256Digest() : DigestUtils.getSha512Digest();
  }

  /** Finishes a hash from {@link #newHash}. */
  public boolean matches(MessageDigest hash) {
    return hex.equals(HexFormat.of().formatHex(hash.digest()));
  }

  public boolean matches(byte[] content) {
    MessageDigest hash = newHash();
    hash.update(content);
    return matches(hash);
  }

  /** Its place in a folder that is split 256 ways. */
  Path under(Path folder) {
    return folder.resolve(hex.substring(0, 2) + "/" + hex);
  }

  @Override
  public String toString() {
    return algorithm + ":" + hex;
  }
}
