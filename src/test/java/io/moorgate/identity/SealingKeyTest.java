package io.moorgate.identity;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.text.Json;
import java.time.Instant;
import java.util.Base64;
import org.junit.jupiter.api.Test;

class SealingKeyTest {
  private static final Instant END = Instant.EPOCH.plusSeconds(60);

  private final SealingKey key = new SealingKey(SealingKey.newSecret());
  private final String sealed = key.seal("session", Json.object().put("name", "alice"), END);

  @Test
  void aTextOpensOnlyWithItsKeyForItsPurposeAndInTime() {
    assertThat(key.open("session", sealed, Instant.EPOCH).orElseThrow().path("name").asText())
        .isEqualTo("alice");
    assertThat(key.open("code", sealed, Instant.EPOCH)).isEmpty();
    assertThat(key.open("session", sealed, END)).isEmpty();
    assertThat(new SealingKey(SealingKey.newSecret()).open("session", sealed, Instant.EPOCH))
        .isEmpty();
  }

  @Test
  void itCanBeNeitherReadNorChanged() {
    byte[] bytes = Base64.getUrlDecoder().decode(sealed);
    assertThat(new String(bytes, UTF_8)).doesNotContain("alice");

    for (int at = 0; at < bytes.length; at++) {
      byte[] changed = bytes.clone();
      changed[at] ^= 1;
      assertThat(
              key.open(
                  "session",
                  Base64.getUrlEncoder().withoutPadding().encodeToString(changed),
                  Instant.EPOCH))
          .isEmpty();
      assertThat(key.open("session", sealed.substring(0, at), Instant.EPOCH)).isEmpty();
    }
  }
}
