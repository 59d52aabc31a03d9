package io.moorgate.mirror;

import static io.moorgate.mirror.MockUpstream.status;
import static io.moorgate.mirror.MockUpstream.text;
import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.cache.Digest;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class UntrustedUpstreamTest extends MirrorFixture {
  @ParameterizedTest
  @CsvSource({
    "manifests/1, manifest is larger than 4 MiB",
    "tags/list, list is larger than 8 MiB",
    "blobs/sha256:0000000000000000000000000000000000000000000000000000000000000000, does not end within 1048576 bytes"
  })
  void anEndlessBodyIsCutOff(String path, String message) {
    configure("maxSize: 4Mi");
    upstream.on("/app/", MockUpstream::endless);
    assertThat(answer(UP + "app/" + path)).startsWith("502").contains(message);
    eventually(() -> files("").isEmpty());
  }

  @Test
  void aLayerEndsWhereItsManifestSays() {
    byte[] layer = random(1000);
    String path = UP + upstream.blob("app", layer);
    upstream.image("app", "1", layer);
    get(UP + "app/manifests/1");

    upstream.on("/blobs/", MockUpstream::endless);
    assertThat(answer(path)).startsWith("502").contains("does not match its digest");
    assertThat(metric("fetched.bytes")).isLessThan(2000);
    upstream.on("/blobs/", exchange -> exchange.sendResponseHeaders(200, 1L << 33));
    assertThat(answer(path)).startsWith("502").contains("larger than its manifest says");
  }

  @Test
  void aLayerThatTricklesIsGivenUp() {
    patience = new Patience(Duration.ofMillis(300), Duration.ofMillis(300));
    restart();
    upstream.on(
        "/blobs/",
        exchange -> {
          exchange.sendResponseHeaders(200, 1000);
          for (int i = 0; i < 1000; i++) {
            exchange.getResponseBody().write(0);
            exchange.getResponseBody().flush();
            Thread.sleep(20);
          }
        });
    assertThat(answer(UP + upstream.blob("app", random(1000)))).startsWith("504");
  }

  @ParameterizedTest
  @CsvSource({
    "/v2/app/manifests/1, redirects too often",
    "file:///etc/passwd, not HTTP",
    "http://[, malformed"
  })
  void aRedirectThatLeadsNowhereIsAnError(String location, String message) {
    upstream.on("/manifests/", status(307, "Location", location));
    assertThat(answer(UP + "app/manifests/1")).startsWith("502").contains(message);
  }

  @Test
  void pagesThatGoRoundAreAnError() {
    upstream.on("/tags/list", text("{\"tags\":[]}", "Link", "<?n=1>; rel=\"next\""));
    assertThat(answer(UP + "app/tags/list")).startsWith("502").contains("do not end");
  }

  @Test
  void anUpstreamThatHangsDelaysNeitherItsCacheNorAnotherUpstream() {
    String cached = cache("app", random(10));
    try (var other = new MockUpstream()) {
      configure("", "other.example: {url: '" + other.url() + "'}");
      upstream.on("/app/", MockUpstream::hang);
      for (int i = 0; i < 30; i++) {
        ask(UP + "app/manifests/" + i);
        ask(UP + "app/blobs/" + Digest.of(random(100 + i)));
      }
      eventually(() -> upstream.count("/app/") == 1 + 16 + 24);

      assertThat(get(cached).body()).isEqualTo(random(10));
      assertThat(other.image("app", "1")).isEqualTo(get("other.example/app/manifests/1").body());
      assertThat(get("other.example/" + other.blob("app", random(5))).body()).isEqualTo(random(5));
      assertThat(metric("requests", "outcome", "failed")).isZero();
    }
  }
}
