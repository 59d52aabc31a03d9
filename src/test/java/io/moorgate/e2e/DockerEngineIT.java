package io.moorgate.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.testbed.Daemon;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Engine;
import io.moorgate.testbed.Images;
import io.moorgate.testbed.Program;
import io.moorgate.testbed.Site;
import java.nio.file.Path;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The real Docker engine before {@code serve --with-registry}, on its usual ports. */
@Tag("e2e")
class DockerEngineIT {
  @AutoClose static Engine engine;
  @TempDir Path work;

  @BeforeAll
  static void start() {
    engine = Engine.start("{\"registry-mirrors\": [\"http://localhost:5000\"]}");
  }

  @Test
  void theFirstPushOfTheReadmeWorksAsItIsWritten() {
    String readme = Disk.read(Path.of("README.md"));
    String commands =
        readme.substring(readme.indexOf("docker login localhost:5000")).split("```", 2)[0];
    engine.load(Images.busybox(work), "busybox");

    try (var unused = serve()) {
      // Docker Hub is out of reach.
      inFolder("sh", "-ec", commands.replace("docker pull busybox && ", "")).succeeds();

      engine.docker("rmi", "busybox", "localhost/busybox:1", "localhost:5000/hello").succeeds();
      assertThat(
              engine
                  .docker("run", "--rm", "--entrypoint=/bin/busybox", "localhost:5000/hello")
                  .with("echo", "pulled")
                  .succeeds())
          .isEqualTo("pulled\n");
      engine.docker("logout", "localhost:5000").succeeds();
      assertThat(engine.docker("push", "localhost:5000/hello").fails()).contains("denied");
    }
  }

  @Test
  void anImageOfDockerHubComesThroughTheMirrorUnderItsOwnName() {
    Disk.write(
        work.resolve("moorgate-data/moorgate.yaml"),
        """
        host: localhost:5000
        url: http://localhost:5000
        mirrors:
          docker.io: {url: "http://localhost:5001", unprefixed: [library, grafana]}
        rules:
          - {subjects: [anyone], actions: [pull], repositories: ["docker.io/**"]}
        """);
    try (var unused = serve()) {
      try (var unusedUpstream = engine.startUpstream(work, 5001)) {
        Path image = Images.random(work, 100_000);
        inFolder("crane", "push", image, "localhost:5001/library/sample:1").succeeds();
        inFolder("crane", "push", image, "localhost:5001/grafana/sample:1").succeeds();
        pullAndForget("sample:1");
        pullAndForget("grafana/sample:1");
      }
      pullAndForget("sample:1");
    }
  }

  private static void pullAndForget(String name) {
    assertThat(engine.docker("pull", name).succeeds()).contains("Pull complete");
    engine.docker("rmi", name).succeeds();
  }

  private Daemon serve() {
    return inFolder(Site.PROGRAM, "serve", "--with-registry")
        .start("moorgate")
        .awaitLog("Moorgate listens");
  }

  private Program inFolder(Object program, Object... arguments) {
    return engine.beside(Program.of("env", "--chdir", work, program).with(arguments));
  }
}
