package io.moorgate.cache;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.testbed.Disk;
import io.moorgate.testing.TestClock;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CacheTest {
  @TempDir Path work;
  private final TestClock clock = new TestClock();

  @Test
  void whatAKilledProcessLeftIsNoEntry() throws IOException {
    byte[] content = "content".getBytes(UTF_8);
    var entry = new Entry(Digest.of(content), content.length, "type", clock.instant());
    Path draft = Disk.write(work.resolve("up/incoming/1"), "half a layer");
    try (var directory = CacheDirectory.open(work, clock)) {
      Cache cache = directory.cache("up", 1 << 20);
      cache.write(entry.digest(), content);
      cache.link("name", entry);
      assertThat(draft).doesNotExist();
      assertThat(cache.lookUp("name")).contains(entry);

      Path name = Digest.of("name".getBytes(UTF_8)).under(work.resolve("up/names"));
      for (int length = 0; length < entry.line().length(); length++) {
        Disk.write(name, entry.line().substring(0, length));
        assertThat(cache.lookUp("name")).isEmpty();
      }
      Disk.write(cache.fileOf(entry.digest()), "CONTENT");
      assertThat(cache.read(entry)).isEmpty();
    }
  }

  @Test
  void expiryReachesMoreFilesThanOneCountKeeps() throws IOException {
    for (int i = 0; i < 5000; i++) {
      Disk.write(work.resolve("up/names/00/" + i), "x");
    }
    try (var directory = CacheDirectory.open(work, clock)) {
      Cache cache = directory.cache("up", 1 << 30);
      assertThat(cache.survey()).isPresent();
      assertThat(cache.bytes()).isEqualTo(5000 * 4096);
      cache.deleteUnusedSince(Instant.now().plusSeconds(60));
      assertThat(work.resolve("up/names/00")).isEmptyDirectory();
      assertThat(cache.bytes()).isZero();
    }
  }
}
