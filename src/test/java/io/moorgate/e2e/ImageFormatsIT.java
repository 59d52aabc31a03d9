package io.moorgate.e2e;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.moorgate.testbed.Containerd;
import io.moorgate.testbed.Daemon;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Distribution;
import io.moorgate.testbed.Images;
import io.moorgate.testbed.Ports;
import io.moorgate.testbed.Program;
import io.moorgate.testbed.Replica;
import io.moorgate.testbed.Site;
import io.moorgate.text.Json;
import io.moorgate.transfer.ImageClient;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What real tools write goes through a real registry, and real tools read what comes back. */
@Tag("e2e")
class ImageFormatsIT {
  @TempDir static Path work;
  @AutoClose static Replica moorgate;
  @AutoClose static Daemon registry;
  @AutoClose static ImageClient images;
  static Site site;
  static String host;
  static Path sample;
  static Path logins;

  @BeforeAll
  static void start() {
    int port = Ports.free();
    int realm = Ports.free();
    host = "localhost:" + port;
    site = Scenario.site(work, host, "http://localhost:" + realm, "");
    moorgate = site.serve(realm);
    registry = Distribution.V3.start(site, work, port);
    images = client(host);
    sample = Images.random(work, 300_000);
    logins = Disk.folder(work, "docker");
    Program.of("docker", "--config", logins, "login", host, "-u", "writer", "--password-stdin")
        .input(Site.passwordOf("writer"))
        .succeeds();
    crane("push", sample, host + "/origin:1").succeeds();
    addPlatforms();
  }

  static ImageClient client(String host) {
    return ImageClient.builder().login("writer", Site.passwordOf("writer")).atUrl("http://" + host);
  }

  static Program crane(Object... arguments) {
    return Program.of("crane", arguments).env("DOCKER_CONFIG", logins);
  }

  static Program podman(Path home, Object... arguments) {
    return Program.of(
            "podman",
            "--root",
            home,
            "--runroot",
            work.resolve("run"),
            "--storage-driver=vfs",
            "--events-backend=none")
        .with(arguments);
  }

  /**
   * Runs a line of shell, in which {@code image} is the command with the login that Docker stored.
   */
  static Program shell(String line) {
    String image =
        "image() { \"$0\" image \"$@\" --registry http://" + host + "; }; cd " + work + "; ";
    return Program.of("sh", "-c", image + line, Site.PROGRAM).env("DOCKER_CONFIG", logins);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "skopeo docker-archive",
        "skopeo oci-archive",
        "skopeo oci",
        "podman docker-archive",
        "skopeo dir",
        "podman oci-archive",
        "podman oci-dir",
        "podman docker-dir",
        "crane tarball",
        "crane legacy",
        "crane oci"
      })
  void whatAToolWritesMakesTheRoundTrip(String maker) {
    String[] words = maker.split(" ", 2);
    Path home = Disk.folder(work, "trip");
    Path saved = home.resolve("saved");
    switch (words[0]) {
      case "skopeo" ->
          Program.of("skopeo", "copy", "docker-archive:" + sample, words[1] + ":" + saved)
              .succeeds();
      case "crane" -> crane("pull", "--format", words[1], host + "/origin:1", saved).succeeds();
      default -> {
        podman(home.resolve("a"), "load", "-i", sample).succeeds();
        podman(home.resolve("a"), "save", "--format", words[1], "-o", saved, "localhost/sample:1")
            .succeeds();
      }
    }
    String name = "trip/" + maker.replace(' ', '-') + ":1";

    String pushed = images.push(saved, name);
    images.pull(name, home.resolve("back.tar"), ImageClient.Format.ARCHIVE);
    images.pull(pushed, home.resolve("files"), ImageClient.Format.UNPACKED);

    crane("validate", "--remote", pushed).succeeds();
    assertThat(podman(home.resolve("b"), "load", "-i", home.resolve("back.tar")).succeeds())
        .contains(host + "/" + name);
    crane("validate", "--tarball", home.resolve("back.tar")).succeeds();
    assertThat(home.resolve("files/data")).hasSize(300_000);
    if (words[1].equals("oci")) {
      assertThat(Disk.read(saved.resolve("index.json"))).contains(pushed.split("@", 2)[1]);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"zstd", "zstd --long", "pzstd", "xz -0", "bzip2 -1"})
  void aCompressedArchiveIsTheSameImage(String compressor) {
    Path packed = work.resolve("packed");
    shell(compressor + " -c <" + sample + " >" + packed).succeeds();

    assertThat(images.push(packed, "packed:1")).isEqualTo(images.push(sample, "packed:1"));
  }

  @Test
  void zstdThatRefersFurtherBackThanCanBeReadSaysSo() {
    shell(
            "head -c 9000000 /dev/urandom >far && cp far again"
                + " && tar c far again | zstd --long -1 >far.zst")
        .succeeds();

    assertThatThrownBy(() -> images.push(work.resolve("far.zst"), "far:1"))
        .hasMessageContaining("decompress it with `zstd -d`");
  }

  @ParameterizedTest
  @ValueSource(strings = {"zstd", "zstd:chunked"})
  void zstdLayersAreUnpacked(String format) {
    Path home = Disk.folder(work, "zstd");
    Program.of("skopeo", "copy", "--dest-compress-format", format)
        .with("docker-archive:" + sample, "oci:" + home.resolve("saved"))
        .succeeds();

    String pushed = images.push(home.resolve("saved"), "zstd:1");
    images.pull(pushed, home.resolve("files"), ImageClient.Format.UNPACKED);

    assertThat(crane("manifest", pushed).succeeds()).contains("tar+zstd");
    assertThat(home.resolve("files/data")).hasSize(300_000);
  }

  @Test
  void whatContainerdExportsIsPushedWithThePlatformsThatItHas() {
    String amd64 = digestOf("origin:amd64");
    String arm64 = digestOf("origin:arm64");
    Path two = work.resolve("two.tar");
    Path part = work.resolve("part.tar");
    try (var containerd = new Containerd(work)) {
      for (String tag : List.of("all", "amd64", "arm64")) {
        containerd
            .ctr(
                "content",
                "fetch",
                "--plain-http",
                "--platform",
                "linux/" + tag.replace("all", "arm64"))
            .with("--user", "writer:" + Site.passwordOf("writer"), host + "/origin:" + tag)
            .succeeds();
        if (tag.equals("all")) {
          containerd
              .ctr("images", "export", "--local", "--platform", "linux/arm64", part)
              .with(host + "/origin:all")
              .succeeds();
        }
      }
      containerd.ctr("images", "tag", "--local", host + "/origin:amd64", "x.test/web:1").succeeds();
      containerd.ctr("images", "tag", "--local", host + "/origin:arm64", "x.test/db:1").succeeds();
      containerd
          .ctr("images", "export", "--local", "--all-platforms", two, "x.test/web:1", "x.test/db:1")
          .succeeds();
    }

    assertThat(images.push(part, "part:1")).endsWith(arm64);
    assertThat(images.push(two, "apps/web:1")).endsWith(amd64);
    assertThat(images.push(two, "db:1")).endsWith(arm64);
    assertThatThrownBy(() -> images.push(two, "other:1"))
        .hasMessageContainingAll("--select", "x.test/web:1", "x.test/db:1");
    assertThat(shell("image push - other:1 --select db:1 <two.tar").succeeds()).contains(arm64);
  }

  @Test
  void theNameChoosesAmongTheImagesThatPodmanSaves() {
    Path home = Disk.folder(work, "podman");
    Path both = work.resolve("both.tar");
    podman(home, "load", "-i", Images.random(work, 1000)).succeeds();
    podman(home, "tag", "localhost/sample:1", "web").succeeds();
    podman(home, "load", "-i", sample).succeeds();
    podman(home, "tag", "localhost/sample:1", "db").succeeds();
    podman(home, "save", "--multi-image-archive", "-o", both, "web", "db").succeeds();

    images.pull(images.push(both, "db"), work.resolve("db"), ImageClient.Format.UNPACKED);

    assertThat(work.resolve("db/data")).hasSize(300_000);
  }

  private static String digestOf(String name) {
    return crane("digest", host + "/" + name).succeeds().strip();
  }

  private static void addPlatforms() {
    for (String processor : List.of("amd64", "arm64")) {
      crane(
              "mutate",
              host + "/origin:1",
              "--set-platform",
              "linux/" + processor,
              "-t",
              host + "/origin:" + processor)
          .succeeds();
    }
    crane(
            "index",
            "append",
            "-m",
            host + "/origin:amd64",
            "-m",
            host + "/origin:arm64",
            "-t",
            host + "/origin:all")
        .succeeds();
  }

  @Test
  void everyPlatformKeepsItsDigest() {
    Path all = work.resolve("all.tar");
    Path one = work.resolve("one.tar");

    images.pull("origin:all", all, ImageClient.Format.ARCHIVE);
    images.pull("origin:all", one, new ImageClient.Format(false, Optional.of("linux/arm64")));

    assertThat(images.push(all, "copy:all"))
        .endsWith(crane("digest", host + "/origin:all").succeeds().strip());
    assertThat(images.push(one, "copy:one"))
        .endsWith(crane("digest", host + "/origin:arm64").succeeds().strip());
    crane("validate", "--remote", host + "/copy:all").succeeds();
    podman(Disk.folder(work, "podman"), "load", "-i", all).succeeds();
  }

  @Test
  void aFileComesBackByteForByteThroughPipesAndCraneCanFetchIt() {
    shell(
            "head -c 200000 /dev/urandom >file && image push - files/one <file >/dev/null && image pull files/one - --unpack | cmp - file")
        .succeeds();
    String layer =
        Json.parse(crane("manifest", host + "/files/one").succeeds().getBytes(UTF_8))
            .at("/layers/0/digest")
            .asText();
    shell("crane blob " + host + "/files/one@" + layer + " | cmp - file").succeeds();
  }

  @Test
  void aCutOrDamagedArchiveExitsWithOneAndLeavesNoTag() throws IOException {
    var cut = shell("head -c 100000 " + sample + " | image push - broken:1").run();
    assertThat(cut.exitCode()).isEqualTo(1);
    assertThat(cut.all()).hasLineCount(1).contains("cut short");
    byte[] bytes = Files.readAllBytes(Images.random(work, 200_000));
    bytes[100_000] ^= 1;
    assertThatThrownBy(() -> images.push(Disk.write(work.resolve("damaged"), bytes), "broken:1"))
        .hasMessageContaining("digest");
    assertThat(images.tags("broken")).isEmpty();
  }

  @Test
  void anInterruptedCommandExitsWithOneAndLeavesNoFile() throws IOException {
    Path temporary = Disk.folder(work, "tmp");
    try (Daemon push =
        Program.of(Site.PROGRAM, "image", "push", "-", "never:1", "--registry", "http://" + host)
            .env("MOORGATE_JAVA_OPTS", "-Djava.io.tmpdir=" + temporary)
            .start("image")
            .awaitThat(() -> temporary.toFile().list().length > 0)) {
      assertThat(push.process().toHandle().destroy()).isTrue();
      assertThat(push.process().onExit().join().exitValue()).isEqualTo(1);
    }
    assertThat(temporary).isEmptyDirectory();
  }

  @Test
  void aRegistryWithoutTlsIsAnsweredWithTheAddressThatWorks() {
    assertThat(Program.of(Site.PROGRAM, "image", "list", "--registry", host).fails())
        .contains("does not speak TLS; to use plain HTTP, write http://" + host);
  }

  @Test
  void aTerminalGetsAProgressBarAndAPipeNothing() {
    String pull = Site.PROGRAM + " image pull origin:1 shown.tar --registry http://" + host;
    assertThat(shell("script --quiet --return -c '" + pull + "' /dev/null").succeeds())
        .contains(" MB");
    assertThat(shell(pull).run()).isEqualTo(new Program.Result(0, "", ""));
  }

  @ParameterizedTest
  @EnumSource
  void deletingATagLeavesTheOthersAndAListHasEveryPage(Distribution version) {
    int port = Ports.free();
    try (Daemon unused = version.start(site, work, port);
        ImageClient other = client("localhost:" + port)) {
      for (String tag : List.of("a", "b", "c")) {
        other.push(sample, "app:" + tag);
      }
      other.delete("app:b");
      assertThat(other.tags("app")).containsExactly("a", "c");
      other.pull("app:c", Disk.folder(work, "left").resolve("c"), ImageClient.Format.ARCHIVE);
      other.delete("app:a");
      other.delete("app:c");
      assertThat(other.tags("app")).isEmpty();

      Path small = Disk.write(work.resolve("small"), "text");
      IntStream.range(0, 101).parallel().forEach(i -> other.push(small, "many/" + i));
      assertThat(other.repositories()).hasSize(102);
    }
  }
}
