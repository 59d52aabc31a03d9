package io.moorgate.mirror;

import static io.moorgate.mirror.MockUpstream.inHalves;
import static io.moorgate.mirror.MockUpstream.status;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.moorgate.cache.Digest;
import io.moorgate.testbed.Disk;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Stream;
import org.apache.commons.codec.digest.DigestUtils;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class LayersThroughMirrorTest extends MirrorFixture {
  private static final byte[] LAYER = random(1 << 20);
  private static final int HALF = LAYER.length / 2;

  private final String path = UP + upstream.blob("app", LAYER);
  private final CountDownLatch goOn = new CountDownLatch(1);

  @Test
  void manyClientsStreamOneFetchAndOneWhoHangsUpSpoilsNothing() throws IOException {
    upstream.on("GET .*/blobs/", inHalves(LAYER, goOn));
    try (InputStream first = stream(path)) {
      assertThat(first.readNBytes(HALF)).isEqualTo(Arrays.copyOf(LAYER, HALF));
    }
    List<InputStream> others = Stream.generate(() -> stream(path)).limit(20).toList();
    goOn.countDown();

    for (InputStream other : others) {
      assertThat(Digest.of(other.readAllBytes())).isEqualTo(Digest.of(LAYER));
    }
    assertThat(get(path).body()).isEqualTo(LAYER);
    assertThat(upstream.count("/blobs/")).isOne();
    eventually(() -> metric("saved.bytes") == 21.0 * LAYER.length);
    assertThat(metric("fetched.bytes")).isEqualTo(LAYER.length);
  }

  @Test
  void aFillGoesOnAfterItsOnlyClientHasLeft() throws IOException {
    upstream.on("GET .*/blobs/", inHalves(LAYER, goOn));
    stream(path).close();
    goOn.countDown();
    eventually(() -> isStored(LAYER));
  }

  @ParameterizedTest
  @CsvSource({
    "bytes=0-0, 206, 0, 1",
    "bytes=1000-, 206, 1000, 1048576",
    "bytes=5-99999999, 206, 5, 1048576",
    "bytes=-10, 206, 1048566, 1048576",
    "'bytes=0-1,5-6', 200, 0, 1048576",
    "bytes=9-3, 200, 0, 1048576"
  })
  void aRangeIsTheSameOnAMissOnAHitAndUncached(String range, int status, int start, int end) {
    configure("", "small.example: {url: '" + upstream.url() + "', maxSize: 1M}");
    for (String blob : List.of(path, path, path.replace(UP, "small.example/"))) {
      HttpResponse<byte[]> response = get(blob, "Range", range);
      cache("app", LAYER);
      assertThat(response.statusCode()).isEqualTo(status);
      assertThat(Digest.of(response.body()))
          .isEqualTo(Digest.of(Arrays.copyOfRange(LAYER, start, end)));
      assertThat(header(response, "Content-Range"))
          .isEqualTo(status == 200 ? "" : "bytes %d-%d/%d".formatted(start, end - 1, LAYER.length));
    }
    assertThat(upstream.count("GET .*/blobs/")).isEqualTo(2);
  }

  @Test
  void aRangePastTheEndGets416() {
    assertThat(answer(path, "Range", "bytes=1048576-")).startsWith("416");
  }

  @ParameterizedTest
  @CsvSource({
    "20Gi, bytes=0-, 1048576",
    "20Gi, bytes=0-99, 100",
    "1M, bytes=0-, 1048576",
    "1M, bytes=0-99, 100"
  })
  void nobodyGetsTheLastByteOfWhatIsWrong(String maxSize, String range, int length) {
    configure("maxSize: " + maxSize);
    byte[] wrong = LAYER.clone();
    wrong[7]++;
    upstream.put(path.substring(UP.length()), wrong);

    var received = new ByteArrayOutputStream();
    assertThatThrownBy(() -> stream(path, "Range", range).transferTo(received))
        .hasRootCauseInstanceOf(IOException.class);
    assertThat(received.size()).isLessThan(length);
    eventually(() -> files("").isEmpty());

    upstream.blob("app", LAYER);
    assertThat(get(path).body()).isEqualTo(LAYER);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 99, 100})
  void aSmallBlobThatIsWrongGetsAnError(int size) {
    String small = upstream.put("app/blobs/" + Digest.of(random(100)), new byte[size]);
    assertThat(answer(UP + small)).startsWith("502").contains("does not match its digest");
  }

  @Test
  void emptyBlobsAndSha512DigestsWork() {
    assertThat(answer(cache("app", new byte[0]))).isEqualTo("200 ");
    String other = upstream.put("app/blobs/sha512:" + DigestUtils.sha512Hex(LAYER), LAYER);
    assertThat(get(UP + other).body()).isEqualTo(LAYER);
    assertThat(answer(UP + "app/blobs/md5:00")).startsWith("400");
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aFetchThatBreaksOffIsResumed(boolean knowsRanges) {
    upstream.on(
        "GET .*/blobs/",
        exchange -> {
          upstream.on(
              "GET .*/blobs/",
              knowsRanges ? upstream::serve : whole -> MockUpstream.send(whole, 200, LAYER));
          exchange.sendResponseHeaders(200, LAYER.length);
          exchange.getResponseBody().write(LAYER, 0, HALF);
          throw new IOException("cut");
        });
    assertThat(get(path).body()).isEqualTo(LAYER);
    assertThat(upstream.count("GET .*/blobs/")).isEqualTo(2);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aBlobWithNoContentLengthComesThrough(boolean headTells) {
    upstream.on(
        headTells ? "GET .*/blobs/" : "/blobs/",
        exchange -> {
          exchange.sendResponseHeaders(200, exchange.getRequestMethod().equals("GET") ? 0 : -1);
          exchange.getResponseBody().write(LAYER);
        });
    assertThat(header(send("HEAD", path), "Content-Length")).isEqualTo("1048576");
    assertThat(get(path).body()).isEqualTo(LAYER);
  }

  @Test
  void aLayerIsStoredOnceAndServedOnlyWhereTheUpstreamHasIt() {
    cache("app", LAYER);
    String elsewhere = UP + "other/blobs/" + Digest.of(LAYER);
    assertThat(answer(elsewhere)).startsWith("404").contains("BLOB_UNKNOWN");
    assertThat(send("HEAD", elsewhere).statusCode()).isEqualTo(404);
    upstream.on("", status(503));
    assertThat(answer(elsewhere)).startsWith("503");
    upstream.recover();

    upstream.blob("other", LAYER);
    assertThat(get(elsewhere).body()).isEqualTo(LAYER);
    assertThat(upstream.count("GET .*/blobs/")).isOne();
    assertThat(files("blobs")).hasSize(1);
  }

  @Test
  void aFillUnderWayOpensTheLayerToNoOtherName() throws IOException {
    upstream.on("GET .*/app/blobs/", inHalves(LAYER, goOn));
    InputStream first = stream(path);
    assertThat(answer(UP + "other/blobs/" + Digest.of(LAYER))).startsWith("404");
    InputStream twin = stream(UP + upstream.blob("twin", LAYER));
    goOn.countDown();

    assertThat(first.readAllBytes()).isEqualTo(LAYER).isEqualTo(twin.readAllBytes());
    assertThat(upstream.count("GET .*/blobs/")).isOne();
  }

  @Test
  void anotherUpstreamMustSendTheLayerItselfAndThenSharesTheFile() throws IOException {
    cache("app", LAYER);
    try (var liar = new MockUpstream()) {
      configure("", "liar.example: {url: '" + liar.url() + "'}");
      String claimed = "liar.example/" + liar.put("app/blobs/" + Digest.of(LAYER), new byte[10]);
      assertThat(answer(claimed)).startsWith("502");

      liar.blob("app", LAYER);
      assertThat(get(claimed).body()).isEqualTo(LAYER);
      eventually(() -> Files.getAttribute(files("blobs").get(0), "unix:nlink").equals(2));
    }
  }

  @Test
  void anUpstreamThatRefusesHeadOnBlobsIsAskedForOneByte() {
    upstream.on("HEAD .*/blobs/", status(401));
    assertThat(header(send("HEAD", path), "Content-Length")).isEqualTo("1048576");
    cache("app", LAYER);
    assertThat(get(UP + upstream.blob("twin", LAYER)).body()).isEqualTo(LAYER);
    assertThat(metric("fetched.bytes")).isEqualTo(LAYER.length);
  }

  @Test
  void aCachedFileThatWasCutShortIsFetchedAgain() {
    cache("app", LAYER);
    Disk.write(files("blobs").get(0), Arrays.copyOf(LAYER, HALF));
    assertThat(get(path).body()).isEqualTo(LAYER);
  }

  @Test
  void aManifestIsNotServedAsABlob() {
    byte[] manifest = upstream.image("app", "1");
    assertThat(get(UP + "app/manifests/1").body()).isEqualTo(manifest);
    assertThat(answer(UP + "app/blobs/" + Digest.of(manifest))).startsWith("404");
  }
}
