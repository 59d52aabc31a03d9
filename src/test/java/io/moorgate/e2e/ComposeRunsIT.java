package io.moorgate.e2e;

import static io.moorgate.e2e.Installed.patiently;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.moorgate.testbed.CheckoutImages;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Engine;
import io.moorgate.testbed.Images;
import io.moorgate.testbed.NginxImage;
import io.moorgate.testbed.Program;
import io.moorgate.testbed.Site;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * The Compose file under the real Compose and Docker, with images made of this machine's programs.
 */
@Tag("e2e")
class ComposeRunsIT {
  private static final String HOST = "localhost:5000";
  private static final String CONFIG =
      """
      host: localhost:5000
      url: http://localhost:5000
      catalog: filtered
      mirrors:
        docker.io: {url: "http://172.17.0.1:5001"}
      rules:
        - {subjects: [user:admin], actions: [pull, push, delete], repositories: ["**"]}
      """;

  @TempDir static Path work;
  @AutoClose static Engine engine;

  @BeforeAll
  static void start() {
    engine = Engine.start("{\"bip\": \"172.17.0.1/16\"}");
    engine.load(CheckoutImages.moorgate(work, Installed.IMAGE), Installed.IMAGE);
    engine.load(NginxImage.build(work, "localhost/nginx:1"), "nginx:stable-alpine");
    engine.load(CheckoutImages.registry(work, "localhost/registry:3"), "bare");
    engine
        .docker("build", "--tag=registry:3", "-")
        .input("FROM bare\nENTRYPOINT [\"registry\", \"serve\"]\n")
        .succeeds();
    up(CONFIG);
    compose("cp", "moorgate:/var/lib/moorgate/admin-password", work).succeeds();
    engine
        .docker("login", HOST, "-u", "admin", "--password-stdin")
        .input(Disk.read(work.resolve("admin-password")))
        .succeeds();
  }

  @AfterAll
  static void keepTheLogs() {
    Disk.write(Program.LOGS.resolve("moorgate-compose.log"), compose("logs").run().all());
  }

  @Test
  void newRulesTakeEffectWhenTheFileIsPrintedAgain() {
    push("public/app:1", 1000);
    Program stranger =
        engine.beside(
            Program.of("env", "DOCKER_CONFIG=/none", "crane", "manifest", HOST + "/public/app:1"));
    assertThat(stranger.fails()).contains("UNAUTHORIZED");

    up(CONFIG + "  - {subjects: [anyone], actions: [pull], repositories: [\"public/*\"]}\n");
    stranger.succeeds();
    assertThat(
            engine
                .beside(Program.of("env", "DOCKER_CONFIG=/none", "crane", "catalog", HOST))
                .succeeds())
        .isEqualTo("public/app\n");

    up(CONFIG);
    assertThat(stranger.fails()).contains("UNAUTHORIZED");
    engine.docker("pull", HOST + "/public/app:1").succeeds();
  }

  @Test
  void theMirrorsWorkAfterNginxHasRestarted() {
    try (var unused = engine.startUpstream(work, 5001)) {
      crane("push", Images.random(work, 2000), "localhost:5001/library/one:1").succeeds();
      crane("push", Images.random(work, 3000), "localhost:5001/library/two:1").succeeds();
      patiently()
          .untilAsserted(() -> engine.docker("pull", HOST + "/docker.io/library/one:1").succeeds());

      compose("restart", "nginx").succeeds();
      awaitRealm();

      engine.docker("pull", HOST + "/docker.io/library/two:1").succeeds();
    }
  }

  @Test
  void theCollectorFreesAnUntaggedImage() {
    push("app:1", 2_000_000);
    push("app:1", 4000);

    assertThat(gc("--untagged", "--dry-run")).contains("would free 2.0 MB in 3 blobs");
    assertThat(gc()).contains("freed 0 B");
    assertThat(gc("--untagged")).contains("freed 2.0 MB in 3 blobs");

    crane("validate", "--remote", HOST + "/app:1").succeeds();
  }

  @Test
  void aPushDuringACollectionIsToldSoWhilePullsGoOn() {
    push("busy:1", 5000);
    push("busy:1", 6000);
    String images =
        engine.docker("volume", "inspect", "-f", "{{.Mountpoint}}", "moorgate_images").succeeds();
    compose("run", "-d", "--name=paused", "collector", "gc", "--untagged").succeeds();
    await()
        .until(() -> !Program.of("find", images.strip(), "-name", "*.aside").run().out().isEmpty());
    engine.docker("kill", "--signal=STOP", "paused").succeeds();

    assertThat(engine.docker("push", HOST + "/busy:1").fails())
        .contains("read-only while garbage is collected");
    engine.docker("pull", HOST + "/busy:1").succeeds();

    engine.docker("kill", "--signal=CONT", "paused").succeeds();
    assertThat(engine.docker("wait", "paused").succeeds()).isEqualTo("0\n");
    engine.docker("push", HOST + "/busy:1").succeeds();
  }

  private static String gc(Object... options) {
    return compose("run", "--rm", "collector", "gc").with(options).succeeds();
  }

  private static void up(String config) {
    String file =
        Program.of(Site.PROGRAM, "config", "compose", "--image", Installed.IMAGE)
            .with("--config", Disk.write(work.resolve("moorgate.yaml"), config))
            .succeeds();
    Disk.write(work.resolve("compose.yaml"), file);
    compose("up", "-d").succeeds();
    awaitRealm();
  }

  private static void awaitRealm() {
    patiently().untilAsserted(() -> crane("auth", "token", HOST + "/any").succeeds());
  }

  private static void push(String name, int bytes) {
    engine.load(Images.random(work, bytes), HOST + "/" + name);
    engine.docker("push", HOST + "/" + name).succeeds();
  }

  private static Program compose(Object... arguments) {
    return engine.docker("compose", "--file", work.resolve("compose.yaml")).with(arguments);
  }

  private static Program crane(Object... arguments) {
    return engine.beside(Program.of("crane", arguments));
  }
}
