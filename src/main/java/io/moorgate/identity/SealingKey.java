package io.moorgate.identity;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.moorgate.text.Json;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.time.Instant;
import java.util.Arrays;
import java.util.Base64;
import java.util.HexFormat;
import java.util.Optional;
import javax.crypto.Cipher;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.SecretKeySpec;

/** Encrypts what a browser carries for us, so that it can neither read nor change it. */
public final class SealingKey {
  private static final int SALT_BYTES = 16;
  private static final int MAX_LENGTH = 4096;

  private final MacKey key;

  /** Takes a secret from {@link #newSecret}. */
  public SealingKey(String secret) {
    if (secret.length() < MacKey.BYTES) {
      throw new IllegalArgumentException("a key has at least " + MacKey.BYTES + " characters");
    }
    this.key = new MacKey(secret.getBytes(UTF_8));
  }

  public static String newSecret() {
    return Randomness.text(43);
  }

  /** Text that is safe in an address or a cookie, and that opens only for the same purpose. */
  public String seal(String purpose, ObjectNode content, Instant expires) {
    byte[] salt = Randomness.bytes(SALT_BYTES);
    byte[] plain = Json.bytes(content.deepCopy().put("expires", expires.getEpochSecond()));
    try {
      byte[] sealed = cipher(Cipher.ENCRYPT_MODE, purpose, salt).doFinal(plain);
      return Base64.getUrlEncoder()
          .withoutPadding()
          .encodeToString(
              ByteBuffer.allocate(SALT_BYTES + sealed.length).put(salt).put(sealed).array());
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException(e);
    }
  }

  /** What was sealed, unless it has expired or is not ours. */
  public Optional<JsonNode> open(String purpose, String text, Instant now) {
    if (text.length() > MAX_LENGTH || !text.matches("[\\w-]{44,}")) {
      return Optional.empty();
    }
    try {
      byte[] all = Base64.getUrlDecoder().decode(text);
      byte[] plain =
          cipher(Cipher.DECRYPT_MODE, purpose, Arrays.copyOf(all, SALT_BYTES))
              .doFinal(all, SALT_BYTES, all.length - SALT_BYTES);
      return Optional.of(Json.parse(plain))
          .filter(content -> now.getEpochSecond() < content.path("expires").asLong());
    } catch (GeneralSecurityException | IllegalArgumentException notOurs) {
      return Optional.empty();
    }
  }

  /**
   * Strangers can have any number of texts sealed. With a key for each, no nonce is ever reused.
   */
  private Cipher cipher(int mode, String purpose, byte[] salt) throws GeneralSecurityException {
    Cipher cipher = Cipher.getInstance("AES/GCM/NoPadding");
    cipher.init(
        mode,
        new SecretKeySpec(key.sign(purpose, HexFormat.of().formatHex(salt)), "AES"),
        new GCMParameterSpec(128, salt, 0, 12));
    return cipher;
  }
}
