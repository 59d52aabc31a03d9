package io.moorgate.mirror;

import static io.moorgate.mirror.MockUpstream.inHalves;
import static io.moorgate.mirror.MockUpstream.status;
import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.cache.Digest;
import io.moorgate.testbed.Disk;
import io.moorgate.testing.LogCapture;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CacheBoundsTest extends MirrorFixture {
  private static final byte[] A = random(300_001);
  private static final byte[] B = random(300_002);
  private static final byte[] C = random(300_003);
  private static final byte[] D = random(300_004);

  @Test
  void atMaxSizeWhatWasUsedLongestAgoGoesFirstEvenAfterARestart() {
    configure("maxSize: 1M");
    for (byte[] layer : List.of(A, B, C, A)) {
      cache("app", layer);
      doors.clock.advance(Duration.ofSeconds(1));
    }
    restart();
    cache("app", D);
    assertThat(Stream.of(A, B, C, D).map(this::isStored)).containsExactly(true, false, true, true);
    assertThat(metric("cache.bytes")).isBetween(900_000.0, 1_000_000.0);
  }

  @Test
  void aLayerLargerThanTheCachePassesAndEvictsNothing() {
    configure("maxSize: 1M");
    cache("app", A);
    byte[] large = random(2 << 20);
    assertThat(get(UP + upstream.blob("app", large)).body()).isEqualTo(large);
    assertThat(files("blobs")).hasSize(1);
    assertThat(isStored(A)).isTrue();
  }

  @Test
  void aSmallerMaxSizeTakesEffectAtOnce() {
    cache("app", A);
    doors.clock.advance(Duration.ofSeconds(1));
    byte[] large = random(900_000);
    cache("app", large);
    configure("maxSize: 1M");
    pass(Duration.ZERO);
    assertThat(Stream.of(A, large).map(this::isStored)).containsExactly(false, true);
  }

  @Test
  void expiryCountsFromTheLastUse() {
    String used = cache("app", A);
    cache("app", B);
    pass(Duration.ofDays(6));
    get(used);
    pass(Duration.ofDays(2));
    assertThat(Stream.of(A, B).map(this::isStored)).containsExactly(true, false);
    pass(Duration.ofDays(6));
    assertThat(files("")).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(ints = {503, 429})
  void nothingExpiresWhileTheUpstreamIsDown(int status) {
    cache("app", A);
    upstream.on("", status(status));
    pass(Duration.ofDays(8));
    assertThat(isStored(A)).isTrue();

    upstream.recover();
    cache("app", B);
    pass(Duration.ofHours(1));
    assertThat(isStored(A)).isFalse();
  }

  @Test
  void whenTheRoomRunsOutHalfWayEveryClientGoesOnUncached() throws IOException {
    byte[] layer = random(3 << 20);
    var goOn = new CountDownLatch(1);
    upstream.on("GET .*/blobs/", inHalves(layer, goOn));
    String path = UP + upstream.blob("app", layer);
    List<InputStream> clients = List.of(stream(path), stream(path));
    upstream.recover();
    configure("maxSize: 2Mi");
    pass(Duration.ZERO);
    goOn.countDown();

    for (InputStream client : clients) {
      assertThat(Digest.of(client.readAllBytes())).isEqualTo(Digest.of(layer));
    }
    eventually(() -> files("").isEmpty());
  }

  @Test
  void withACacheThatCannotBeWrittenPullsGoOn() {
    Disk.write(work.resolve("cache/up.example"), "a file in the folder's place");
    byte[] manifest = upstream.image("app", "1", A);
    try (var log = new LogCapture()) {
      assertThat(get(UP + "app/manifests/1").body()).isEqualTo(manifest);
      assertThat(get(UP + upstream.blob("app", A)).body()).isEqualTo(A);
      assertThat(log.entries())
          .filteredOn(entry -> entry.contains("pulls go on uncached"))
          .hasSize(1);
    }
  }
}
