package io.moorgate.e2e;

import static io.moorgate.e2e.MirroredSite.DOWN;
import static io.moorgate.e2e.MirroredSite.digest;
import static io.moorgate.e2e.MirroredSite.withLogin;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.moorgate.testbed.Daemon;
import io.moorgate.testbed.Distribution;
import io.moorgate.testbed.Http;
import io.moorgate.testbed.Images;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What a mirror keeps, for how long, and what it serves while its upstream fails. */
@Tag("e2e")
class MirrorCacheIT {
  @TempDir static Path work;
  @AutoClose static final MirroredSite site = new MirroredSite();

  @BeforeAll
  static void start() throws IOException {
    site.start(work);
  }

  @Test
  void aCachedTagSparesTheUpstreamAndIsStillGuarded() {
    assertThat(upstreamRequestsForThreePulls("v1")).isOne();
    assertThat(upstreamRequestsForThreePulls("v1-dev")).isEqualTo(3);
    assertThat(upstreamRequestsForThreePulls("1")).isEqualTo(3);
    assertThat(site.outcome("reader", "/v2/docker.io/bash/manifests/v1")).isEqualTo("403");
    assertThat(
            Http.PLAIN.get("http://" + site.host + "/v2/docker.io/bash/manifests/v1").statusCode())
        .isEqualTo(401);

    assertThat(site.outcome("guest", "/v2/docker.io/bash/manifests/nightly")).isEqualTo("public");
    await().until(() -> upstreamRequestsForThreePulls("nightly") > 0);
  }

  private static long upstreamRequestsForThreePulls(String tag) {
    long before = site.upstream.requestsFor("/bash/manifests/" + tag);
    for (String form :
        List.of(
            "/v2/docker.io/bash/manifests/TAG",
            "/v2/library/bash/manifests/TAG",
            "/v2/library/bash/manifests/TAG?ns=docker.io")) {
      assertThat(site.outcome("guest", form.replace("TAG", tag))).isEqualTo("public");
    }
    return site.upstream.requestsFor("/bash/manifests/" + tag) - before;
  }

  @ParameterizedTest
  @EnumSource(names = {"DOWN", "RATE_LIMITED", "HANGING"})
  void whatIsCachedOutlastsTheUpstreamAndARestart(FickleUpstream.Mood mood) throws IOException {
    String name = site.host + "/docker.io/bash";
    site.guest.pull(name + ":1").succeeds();
    site.upstream.become(mood);
    try {
      site.guest.pull(name + ":1").succeeds();
      site.guest.pull(name + "@" + site.publicDigest).succeeds();
      site.hub.close();
      site.hub = site.startHub();
      if (mood == FickleUpstream.Mood.DOWN) {
        await().until(() -> !site.hub.process().isAlive());
      }
      site.guest.pull(name + ":1").succeeds();
      site.guest.pull(name + "@" + site.publicDigest).succeeds();
      assertThat(site.outcome("reader", "/v2/docker.io/bash/manifests/1")).isEqualTo("403");
      assertThat(site.get("guest", "/healthz/docker.io").statusCode()).isEqualTo(200);
    } finally {
      site.hub.close();
      site.upstream.become(FickleUpstream.Mood.WELL);
      site.hub = site.startHub().awaitPort(site.hubPort);
    }
  }

  @Test
  void aTagThatMovesUnderARateLimitKeepsItsLastAnswer() throws IOException {
    String name = "/apps/moving:1";
    String path = "/v2/docker.io/apps/moving/manifests/1";
    site.owner.push(Images.random(work, 1001), site.origin + name).succeeds();
    site.guest.pull(site.host + "/docker.io" + name).succeeds();
    String before = digest(site.get("guest", path));
    site.owner.push(Images.random(work, 1002), site.origin + name).succeeds();
    site.upstream.become(FickleUpstream.Mood.HEAD_ONLY);
    try {
      assertThat(digest(site.get("guest", path))).isEqualTo(before);
      site.guest.pull(site.host + "/docker.io" + name).succeeds();
    } finally {
      site.upstream.become(FickleUpstream.Mood.WELL);
    }
    assertThat(digest(site.get("guest", path)))
        .isEqualTo(digest(site.atOrigin("/v2/apps/moving/manifests/1")))
        .isNotEqualTo(before);
  }

  @Test
  void aMirrorThatIsDownLeavesThePrivateRegistryWorking() {
    assertThat(site.outcome("writer", "/v2/" + DOWN + "/apps/web/manifests/1")).isEqualTo("502");
    assertThat(site.get("writer", "/healthz/" + DOWN).statusCode()).isEqualTo(502);
    site.writer.pull(site.host + "/apps/web:1").succeeds();
  }

  @Test
  void aLayerIsDeletedWhenItExpiresAndFetchedAgain() {
    String layer =
        Http.json(site.atOrigin("/v2/apps/web/manifests/1")).at("/layers/0/digest").asText();
    Path file =
        work.resolve("mirrors/brief.test/docker/registry/v2/blobs/sha256")
            .resolve(layer.substring(7, 9))
            .resolve(layer.substring(7));
    try (Daemon unused =
        withLogin(Distribution.V3.serve(site.mirrorConfig("brief.test")))
            .start("mirror")
            .awaitPort(site.briefPort)) {
      site.writer.pull(site.host + "/brief.test/apps/web:1").succeeds();
      await().until(() -> Files.exists(file));
      await().until(() -> !Files.exists(file));
      site.writer.pull(site.host + "/brief.test/apps/web:1").succeeds();
    }
  }
}
