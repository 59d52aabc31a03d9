package io.moorgate.mirror;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.moorgate.cache.Digest;
import io.moorgate.keys.Certificates;
import io.moorgate.keys.Pem;
import io.moorgate.os.LocalFiles;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Ports;
import io.moorgate.testbed.Program;
import io.moorgate.testbed.Replica;
import io.moorgate.testbed.Site;
import io.moorgate.testbed.TlsFiles;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The packaged program in the image's memory, with a kill, a full disk and clients who pause. */
@Tag("e2e")
class CacheFaultsIT {
  private static final byte[] LAYER = MirrorFixture.random(24 << 20);

  @TempDir Path work;
  @AutoClose final MockUpstream upstream = new MockUpstream();
  private final String path = "/v2/up.example/" + upstream.blob("app", LAYER);
  private final HttpClient client =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  private Replica serve(Path cache, Object... more) {
    Disk.write(
        work.resolve("state/moorgate.yaml"),
        """
        host: localhost
        rules: [{subjects: [anyone], actions: [pull], repositories: ["**"]}]
        mirrors: {up.example: {url: "%s"}}
        """
            .formatted(upstream.url()));
    return Site.inDirectory(work.resolve("state"))
        .withImageMemory()
        .serve(
            Ports.free(),
            Stream.concat(Stream.of("--cache-dir", cache), Stream.of(more)).toArray());
  }

  private static InputStream open(HttpClient client, String url) {
    return client
        .sendAsync(
            HttpRequest.newBuilder(URI.create(url)).build(),
            HttpResponse.BodyHandlers.ofInputStream())
        .join()
        .body();
  }

  private static void assertWhole(InputStream body) throws IOException {
    assertThat(Digest.of(body.readAllBytes())).isEqualTo(Digest.of(LAYER));
  }

  @Test
  void afterAKillInMidFillTheLayerIsFetchedAgainAndClientsMayPauseInIt() throws Exception {
    Path cache = work.resolve("cache");
    upstream.on("GET .*/blobs/", MockUpstream.inHalves(LAYER, new CountDownLatch(1)));
    try (Replica killed = serve(cache)) {
      assertThat(open(client, killed.url(path)).readNBytes(1 << 20)).hasSize(1 << 20);
      killed.daemon().kill();
    }
    assertThat(cache.resolve("up.example/incoming")).isNotEmptyDirectory();
    upstream.recover();

    TlsFiles tls = TlsFiles.issue(work, "localhost");
    HttpClient http2 =
        HttpClient.newBuilder()
            .sslContext(Certificates.trusting(Pem.certificates(LocalFiles.readText(tls.ca()))))
            .build();
    try (Replica moorgate = serve(cache, "--tls-cert", tls.certificate(), "--tls-key", tls.key())) {
      List<InputStream> paused = new ArrayList<>(List.of(open(client, moorgate.url(path))));
      assertWhole(open(client, moorgate.url(path)));
      paused.add(open(http2, moorgate.tlsUrl(path)));
      paused.add(open(client, moorgate.url(path)));
      // Longer than any other answer may be left unread.
      Thread.sleep(12_000);
      for (InputStream body : paused) {
        assertWhole(body);
      }
      assertThat(upstream.count("GET .*/blobs/")).isEqualTo(2);
      assertThat(cache.resolve("up.example/incoming")).isEmptyDirectory();
    }
  }

  @Test
  void withAFullDiskPullsGoOnUncached() throws IOException {
    Path disk = Disk.folder(work, "disk");
    Program.of("mount", "-t", "tmpfs", "-o", "size=4m", "tmpfs", disk).succeeds();
    try (Replica moorgate = serve(disk)) {
      assertWhole(open(client, moorgate.url(path)));
      await().until(() -> Files.getFileStore(disk).getUsableSpace() == 4 << 20);

      Disk.write(disk.resolve("filler"), new byte[4 << 20]);
      byte[] manifest = upstream.image("app", "1", LAYER);
      assertThat(open(client, moorgate.url("/v2/up.example/app/manifests/1")).readAllBytes())
          .isEqualTo(manifest);
      assertWhole(open(client, moorgate.url(path)));
      assertThat(moorgate.daemon().log()).contains("pulls go on uncached: No space left on device");
    } finally {
      Program.of("umount", disk).succeeds();
    }
  }
}
