package io.moorgate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.moorgate.testbed.Daemon;
import io.moorgate.testbed.Http;
import io.moorgate.testbed.Ports;
import io.moorgate.testbed.Program;
import io.moorgate.text.TextFile;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The archive, unpacked far from the checkout. */
class ArchiveIT {
  @TempDir static Path work;
  static Path home;

  @BeforeAll
  static void unpack() {
    String name = "moorgate-" + TextFile.resource("version").text().strip();
    Path folder = work.resolve("my tools");
    Program.of("mkdir", folder).succeeds();
    Program.of("tar", "-xzf", "target/" + name + ".tar.gz", "-C", folder).succeeds();
    home = folder.resolve(name);
  }

  @Test
  void itServesThroughAChainOfLinksWithNoWarningFromTheJvm() throws IOException {
    Files.createSymbolicLink(work.resolve("bin"), work.relativize(home.resolve("bin")));
    Path link = Files.createSymbolicLink(work.resolve("moorgate"), Path.of("bin/moorgate"));
    int port = Ports.free();

    try (Daemon moorgate =
        Program.of(link, "serve", "--dir", work.resolve("state"))
            .env("PORT", port)
            .start("archive")
            .awaitLog("Moorgate listens")) {
      assertThat(Http.json(Http.PLAIN.get("http://localhost:" + port + "/token")).has("token"))
          .isTrue();
      assertThat(moorgate.log()).doesNotContain("WARNING", "building");
    }
  }

  @Test
  void asAPluginItLooksForTheStateInAClusterAndNeedsNoCache() {
    Program plugin = Program.of(home.resolve("bin/kubectl-moorgate"), "user", "list");

    assertThat(plugin.env("XDG_CACHE_HOME", "/dev/null").fails())
        .contains("no cluster is configured")
        .hasLineCount(1);
  }

  @Test
  void soonAfterItsFirstCommandItLoadsClassesFromAnArchive() {
    Path cache = work.resolve("cache");
    // Java 17 archives no class of a jar that has a space in its path.
    Program.of("cp", "-a", home, work.resolve("plain")).succeeds();
    Program version =
        Program.of(work.resolve("plain/bin/moorgate"), "--version").env("XDG_CACHE_HOME", cache);
    version.succeeds();

    await()
        .atMost(Duration.ofMinutes(3))
        .until(() -> isOneArchive(cache.resolve("moorgate").toFile().listFiles()));
    assertThat(version.env("MOORGATE_JAVA_OPTS", "-Xlog:class+load").succeeds())
        .contains("io.moorgate.cli.Main source: shared objects file");
  }

  private static boolean isOneArchive(File[] files) {
    return files != null && files.length == 1 && files[0].isFile() && files[0].length() > 0;
  }

  @Test
  void bashCompletesCommands() {
    String script =
        """
        source "$0"
        COMP_WORDS=(moorgate keys ro) COMP_CWORD=2 COMP_LINE='moorgate keys ro'
        _complete_moorgate
        echo "${COMPREPLY[@]}"
        """;
    Path completion = home.resolve("share/bash-completion/completions/moorgate");

    assertThat(Program.of("bash", "-c", script, completion).succeeds()).isEqualTo("rotate\n");
  }

  @Test
  void kubectlIsOfferedOptionsAndCommands() {
    Path completer = home.resolve("bin/kubectl_complete-moorgate");

    assertThat(Program.of(completer, "serve", "--with").succeeds())
        .isEqualTo("--with-registry\n:0\n");
    assertThat(Program.of(completer, "user", "").succeeds().lines()).contains("add", "list");
  }
}
