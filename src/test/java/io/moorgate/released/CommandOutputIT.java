package io.moorgate.released;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.moorgate.testbed.Daemon;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Distribution;
import io.moorgate.testbed.Images;
import io.moorgate.testbed.Ports;
import io.moorgate.testbed.Program;
import io.moorgate.testbed.Release;
import io.moorgate.testbed.Site;
import io.moorgate.testing.Documents;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Gives the released program and today's the same commands, and compares what they print. */
@Tag("e2e")
class CommandOutputIT {
  @TempDir static Path work;
  static Site site;

  @BeforeAll
  static void letTheReleaseMakeAState() {
    Path state = work.resolve("state");
    Disk.write(state.resolve("htpasswd"), Site.htpasswd("alice"));
    Disk.write(
        state.resolve("moorgate.yaml"),
        """
        host: registry.test
        rules: [{subjects: [user:alice], actions: [pull], repositories: ["apps/*"]}]
        """);
    site = Site.inDirectory(state);
    site.released().serve().close();
    site.released().command("token", "create", "ci", "--for", "alice").succeeds();
  }

  /** {@link SharedDirectoryIT} has the lists as JSON. */
  @ParameterizedTest
  @CsvSource({
    "0, user list",
    "0, token list",
    "0, keys list",
    "0, keys ca",
    "0, can-i pull apps/web --as user:alice --token ci",
    "1, can-i push apps/web --as user:alice",
    "2, can-i fly apps/web --as user:alice"
  })
  void aCommandPrintsAndExitsAsItDid(int exitCode, String line) {
    assertThat(Facts.assertKept(site, line)).contains("exit " + exitCode);
  }

  @Test
  void imagesArePushedListedAndPulledAsTheyWere() {
    int port = Ports.free();
    Path notes = Disk.write(work.resolve("notes.txt"), "kept\n");
    Path archive = Images.random(work, 1000);
    try (Daemon unused = Distribution.V3.start(site, work, port, "--behind-gate")) {
      image(Release.PROGRAM, port, List.of("push", notes, "files/notes:1")).succeeds();
      List<?> push = List.of("push", archive, "apps/web:1");
      assertThat(image(Release.PROGRAM, port, push).succeeds())
          .isNotBlank()
          .isEqualTo(image(Site.PROGRAM, port, push).succeeds());

      for (String line : List.of("list", "list -o json", "pull --unpack files/notes:1 -")) {
        List<String> words = List.of(line.split(" "));
        assertThat(
                Facts.assertKept(
                    image(Site.PROGRAM, port, words), image(Release.PROGRAM, port, words)))
            .contains("exit 0")
            .hasSizeGreaterThan(1);
      }
    }
  }

  static Stream<Path> releasedVariants() {
    return Release.files("deploy", "*/manifests.yaml").stream();
  }

  /** An apply deletes nothing, and may not change a selector. */
  @ParameterizedTest
  @MethodSource("releasedVariants")
  void anInstallationKeepsItsWorkloadsServicesAndVolume(Path variant) {
    String manifests = Disk.read(variant);
    String command = manifests.lines().findFirst().orElseThrow().replaceFirst(".*: moorgate ", "");
    Program install =
        Program.of(Site.PROGRAM, (Object[]) command.split(" "))
            .under("env", "--chdir", Release.CHECKOUT);

    assertThat(lasting(install.succeeds())).isNotEmpty().containsAll(lasting(manifests));
  }

  private static List<String> lasting(String manifests) {
    return Documents.of(manifests).all().stream()
        .filter(
            object ->
                object
                    .path("kind")
                    .asText()
                    .matches("Deployment|CronJob|Service|PersistentVolumeClaim"))
        .map(CommandOutputIT::describe)
        // One workload takes the place of these, behind their Services, as UpgradeIT shows.
        .filter(object -> !object.startsWith("\"Deployment\" \"moorgate-mirror-"))
        .toList();
  }

  private static String describe(JsonNode object) {
    return "%s %s %s"
        .formatted(
            object.path("kind"),
            object.at("/metadata/name"),
            object.at("/spec/selector/matchLabels"));
  }

  private static Program image(Path program, int port, List<?> words) {
    return Program.of(program, "image")
        .with(words.toArray())
        .with("--registry", "http://127.0.0.1:" + port)
        .env("MOORGATE_JAVA_OPTS", "-XX:TieredStopAtLevel=1");
  }
}
