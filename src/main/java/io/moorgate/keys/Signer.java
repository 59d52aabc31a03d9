package io.moorgate.keys;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.fasterxml.jackson.databind.JsonNode;
import io.moorgate.text.Json;
import java.security.GeneralSecurityException;
import java.security.PrivateKey;
import java.security.Signature;
import java.util.Base64;
import java.util.List;

/**
 * Signs JSON as a compact JWS that carries the key's chain. SmallRye, which verifies them, would
 * take as long to assemble each as the signature itself takes.
 */
final class Signer {
  private static final Base64.Encoder BASE64URL = Base64.getUrlEncoder().withoutPadding();

  private final PrivateKey key;
  private final String algorithm;
  private final String header;

  Signer(SigningKey key) {
    this.key = key.pair().key();
    this.algorithm =
        switch (key.algorithm()) {
          case RS256 -> "SHA256withRSA";
          case ES256 -> "SHA256withECDSAinP1363Format";
          case ES384 -> "SHA384withECDSAinP1363Format";
          case ES512 -> "SHA512withECDSAinP1363Format";
          default -> throw new IllegalStateException("no key of ours is for " + key.algorithm());
        };
    List<String> chain =
        key.pair().chain().stream().map(Pem::der).map(Base64.getEncoder()::encodeToString).toList();
    this.header =
        encode(
            Json.object()
                .put("typ", "JWT")
                .put("alg", key.algorithm().name())
                .set("x5c", Json.array(chain)));
  }

  String sign(JsonNode payload) {
    String content = header + "." + encode(payload);
    try {
      var signature = Signature.getInstance(algorithm);
      signature.initSign(key);
      signature.update(content.getBytes(ISO_8859_1));
      return content + "." + BASE64URL.encodeToString(signature.sign());
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("cannot sign a token", e);
    }
  }

  private static String encode(JsonNode json) {
    return BASE64URL.encodeToString(Json.bytes(json));
  }
}
