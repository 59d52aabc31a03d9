package io.moorgate.mirror;

import static io.moorgate.mirror.MockUpstream.status;
import static io.moorgate.mirror.MockUpstream.text;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.cache.Digest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ManifestsThroughMirrorTest extends MirrorFixture {
  private static final String TAG = UP + "app/manifests/1";

  private final byte[] manifest = upstream.image("app", "1", random(10));

  @Test
  void aTagThatHasNotMovedCostsAHeadAndItsDigestNothing() {
    HttpResponse<byte[]> head = send("HEAD", TAG);
    assertThat(header(head, "Docker-Content-Digest")).isEqualTo(Digest.of(manifest).toString());
    assertThat(header(head, "Content-Length")).isEqualTo(Integer.toString(manifest.length));
    assertThat(get(UP + "app/manifests/" + Digest.of(manifest)).body()).isEqualTo(manifest);
    assertThat(get(TAG).body()).isEqualTo(manifest);

    assertThat(upstream.count("GET .*/manifests/")).isOne();
    assertThat(upstream.count("HEAD")).isOne();
    assertThat(metric("requests", "outcome", "hit")).isEqualTo(2);
    assertThat(answer(UP + "other/manifests/" + Digest.of(manifest))).startsWith("404");
  }

  @Test
  void aTagThatMovesIsFollowedAndOneThatIsWithdrawnStaysGone() {
    get(TAG);
    byte[] moved = upstream.image("app", "1", random(11));
    assertThat(get(TAG).body()).isEqualTo(moved);
    upstream.image("app", "1", random(10));
    assertThat(get(TAG).body()).isEqualTo(manifest);
    upstream.on("", status(503));
    assertThat(get(TAG).body()).isEqualTo(manifest);
    assertThat(upstream.count("GET .*/manifests/")).isEqualTo(2);

    upstream.recover();
    upstream.remove("app/manifests/1");
    assertThat(answer(TAG)).startsWith("404").contains("MANIFEST_UNKNOWN");
    upstream.on("", status(503));
    assertThat(answer(TAG)).startsWith("503");
  }

  @Test
  void tagCacheSparesTheUpstreamForItsTime() {
    configure("tagCache: {'1': 10m}");
    get(TAG);
    pass(Duration.ofMinutes(11));
    get(TAG);
    byte[] moved = upstream.image("app", "1", random(11));
    pass(Duration.ofMinutes(9));
    assertThat(get(TAG).body()).isEqualTo(manifest);
    assertThat(upstream.count("HEAD")).isOne();
    pass(Duration.ofMinutes(2));
    assertThat(get(TAG).body()).isEqualTo(moved);
  }

  @ParameterizedTest
  @CsvSource({
    "gone, 502, down",
    "hang, 504, down",
    "500, 502, down",
    "503, 503, down",
    "429, 429, rate_limited"
  })
  void throughTroubleWhatIsCachedIsServedAndTheRestIsNever404(
      String fault, int status, String state) {
    String layer = cache("app", random(10));
    get(TAG);
    if (fault.equals("gone")) {
      upstream.close();
    } else if (fault.equals("hang")) {
      patience = new Patience(Duration.ofMillis(150), Duration.ofMillis(50));
      upstream.on("", MockUpstream::hang);
    } else {
      upstream.on("", status(Integer.parseInt(fault), "Retry-After", "7"));
    }
    restart();

    assertThat(get(TAG).body()).isEqualTo(manifest);
    assertThat(get(UP + "app/manifests/" + Digest.of(manifest)).body()).isEqualTo(manifest);
    assertThat(get(layer).body()).isEqualTo(random(10));
    for (String missing : List.of("manifests/2", "tags/list", "blobs/" + Digest.of(random(12)))) {
      HttpResponse<byte[]> response = get(UP + "app/" + missing);
      assertThat(response.statusCode()).isEqualTo(status);
      assertThat(header(response, "Retry-After")).isEqualTo(fault.matches("\\d+") ? "7" : "");
    }
    assertThat(upstreamIs(state)).isTrue();
    assertThat(metric("requests", "outcome", "stale")).isOne();
  }

  @Test
  void aTagThatHasMovedToAManifestWhichIsWithheldKeepsItsLastAnswer() {
    get(TAG);
    upstream.image("app", "1", random(11));
    upstream.on("GET .*/manifests/", status(429, "RateLimit-Remaining", "0;w=21600"));
    assertThat(get(TAG).body()).isEqualTo(manifest);
    assertThat(metric("rate.limit.remaining")).isZero();
  }

  @Test
  void aManifestIsHeldToItsDigestAndNeedsNoHeaderForIt() {
    String json = new String(manifest, UTF_8);
    upstream.on(
        "/manifests/", text(json, "Docker-Content-Digest", Digest.of(random(1)).toString()));
    assertThat(answer(TAG)).startsWith("502").contains("does not match its digest");
    upstream.on("/manifests/", text(json, "Content-Type", "text/html"));
    assertThat(answer(UP + "app/manifests/" + Digest.of(random(1)))).startsWith("502");
    assertThat(header(get(TAG), "Content-Type"))
        .isEqualTo("application/vnd.oci.image.manifest.v1+json");
    upstream.on("/manifests/", text("<html>Please log in</html>", "Content-Type", "text/html"));
    assertThat(answer(UP + "app/manifests/2")).startsWith("502").contains("not a manifest");
    assertThat(get(TAG).body()).isEqualTo(manifest);
  }

  @Test
  void aTagListIsWholeOrAnError() {
    upstream.on(
        "/tags/list", text("{\"tags\":[\"b\",\"a\"]}", "Link", "</more?x=1>; rel=\"next\""));
    upstream.on("/more", status(429));
    assertThat(answer(UP + "app/tags/list")).startsWith("429");
    upstream.on("/more", status(404));
    assertThat(answer(UP + "app/tags/list")).startsWith("502");

    upstream.on("/more", text("{\"tags\":[\"c\"]}"));
    assertThat(answer(UP + "app/tags/list"))
        .isEqualTo("200 {\"name\":\"up.example/app\",\"tags\":[\"a\",\"b\",\"c\"]}");
    assertThat(header(get(UP + "app/tags/list?n=2"), "Link"))
        .isEqualTo("</v2/up.example/app/tags/list?n=2&last=b>; rel=\"next\"");
    upstream.on("", status(503));
    assertThat(answer(UP + "app/tags/list?n=2&last=b")).endsWith("[\"c\"]}");
    assertThat(answer(UP + "app/tags/list?n=x")).startsWith("400");
  }

  @Test
  void referrersAreListedOrLeftToTheirTag() {
    String referrers = UP + "app/referrers/" + Digest.of(manifest);
    assertThat(answer(referrers)).startsWith("404");
    upstream.on("/referrers/", status(406));
    assertThat(answer(referrers)).startsWith("404");

    upstream.on(
        "/referrers/",
        text("{\"manifests\":[{\"size\":1}]}", "Link", "<" + upstream.url() + "/more>; rel=next"));
    upstream.on("/more", text("{\"manifests\":[{\"size\":2}]}"));
    assertThat(answer(referrers)).contains("\"manifests\":[{\"size\":1},{\"size\":2}]");
    assertThat(header(get(referrers), "Content-Type"))
        .isEqualTo("application/vnd.oci.image.index.v1+json");
  }
}
