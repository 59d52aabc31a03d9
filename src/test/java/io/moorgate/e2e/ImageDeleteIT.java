package io.moorgate.e2e;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import io.moorgate.testbed.Daemon;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Distribution;
import io.moorgate.testbed.Images;
import io.moorgate.testbed.Ports;
import io.moorgate.testbed.Program;
import io.moorgate.testbed.Site;
import io.moorgate.text.Json;
import io.moorgate.transfer.ImageClient;
import io.moorgate.transfer.ImageClient.Deletion;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Deletes from a real registry, asks crane what is left, and lets the registry collect. */
@Tag("e2e")
class ImageDeleteIT {
  private static final Deletion PLAIN = new Deletion(false, false);
  private static final Deletion PRUNE = new Deletion(true, false);

  @TempDir Path work;
  private final List<String> notes = new ArrayList<>();
  private Daemon registry;
  private ImageClient images;
  private String host;

  private void start(Distribution version) {
    int port = Ports.free();
    host = "127.0.0.1:" + port;
    String config =
        """
        version: 0.1
        storage: {filesystem: {rootdirectory: %s/images}, delete: {enabled: true}}
        http: {addr: "%s"}
        """;
    registry =
        version
            .serve(Disk.write(work.resolve("config.yml"), config.formatted(work, host)))
            .start("registry")
            .awaitPort(port);
    images = ImageClient.builder().notes(notes::add).atUrl("http://" + host);
  }

  @AfterEach
  void stop() {
    images.close();
    registry.close();
  }

  @ParameterizedTest
  @EnumSource
  void tagsGoByNameOrGlobAndTheirImageStaysForPinnedPods(Distribution version) {
    start(version);
    String digest = push("one", "pr-1", "pr-2", "keep");

    assertThat(delete("app:pr-*", new Deletion(true, true)))
        .containsExactly("app:pr-1", "app:pr-2");
    assertThat(images.tags("app")).hasSize(3);
    assertThat(delete(host + "/app:pr-*", PRUNE)).containsExactly("app:pr-1", "app:pr-2");
    assertThatThrownBy(() -> delete("app:pr-*", PLAIN)).hasMessage("there is no app:pr-*");
    assertThatThrownBy(() -> delete("app:keep@sha256:" + "0".repeat(64), PLAIN))
        .hasMessageContaining("is not sha256:000");

    notes.clear();
    images.delete("app:keep@" + digest);
    assertThat(images.tags("app")).isEmpty();
    assertThat(has(digest)).isTrue();
    assertThat(notes).singleElement().asString().contains("app@" + digest, "--prune");

    assertThat(delete("app@" + digest, PLAIN)).containsExactly("app@" + digest);
    assertThat(has(digest)).isFalse();
  }

  @ParameterizedTest
  @EnumSource
  void pruningFreesWhatNoOtherTagNeeds(Distribution version) {
    start(version);
    String own = push("own", "own");
    String shared = push("shared", "shared");
    String old = index("old", own, shared);
    // crane would flatten an index within an index.
    index("inner", shared);
    crane("index", "append", "--flatten=false", "-m", name(":inner"), "-t", name(":new"))
        .succeeds();
    List.of("own", "shared", "inner").forEach(tag -> delete("app:" + tag, PRUNE));
    assertThatThrownBy(() -> delete("app@" + own, PLAIN)).hasMessageEndingWith("part of app:old");

    assertThat(delete("app:old", PRUNE)).containsExactly("app:old", "app@" + old, "app@" + own);

    assertThat(images.tags("app")).containsExactly("new");
    assertThat(List.of(has(old), has(own), has(shared))).containsExactly(false, false, true);
    Program grep = Program.of("grep", "-rx", "content of own", work.resolve("images"));
    grep.succeeds();
    Program.of(version == Distribution.V2 ? "docker-registry" : "registry", "garbage-collect")
        .with(work.resolve("config.yml"))
        .succeeds();
    grep.fails();
    images.pull("app:new", work.resolve("new.tar"), ImageClient.Format.ARCHIVE);
  }

  @Test
  void theCommandsSayWhatGoesAndWhatIsThere() {
    start(Distribution.V3);
    push("file", "file");
    images.push(Images.random(work, 2_000_000), "app:image");
    crane("mutate", name(":image"), "-t", name(":dated"))
        .with("--annotation", "org.opencontainers.image.created=2024-05-06T09:08:07+02:00")
        .succeeds();

    JsonNode listed = Json.parse(image("list", "-o", "json").getBytes(UTF_8)).at("/0/images");

    assertThat(listed.findValuesAsText("tag")).containsExactly("dated", "file", "image");
    assertThat(listed.at("/0/created").asText()).isEqualTo("2024-05-06T07:08:07Z");
    assertThat(listed.at("/1/created").isNull()).isTrue();
    assertThat(listed.at("/2/size").asLong()).isBetween(2_000_000L, 2_010_000L);
    assertThat(image("list", "--long"))
        .containsPattern("app +dated +2\\.0 MB +2024-05-06T07:08:07Z");
    assertThat(image("delete", "app:*e", "--dry-run"))
        .isEqualTo("would delete app:file\nwould delete app:image\n");
  }

  @Test
  void anImagesDateIsThatOfItsConfig() {
    start(Distribution.V3);
    Path context = Disk.write(work.resolve("context/Containerfile"), "FROM scratch\nCOPY . /\n");
    Program.of("podman", "--root", work.resolve("root"), "--runroot", work.resolve("run"))
        .with("--storage-driver=vfs", "--events-backend=none", "build", "--timestamp=1700000000")
        .with("--tag", "oci:" + work.resolve("built"), context.getParent())
        .succeeds();

    images.push(work.resolve("built"), "app:1");

    assertThat(images.describe("app:1").created()).contains(Instant.ofEpochSecond(1_700_000_000));
  }

  private List<String> delete(String name, Deletion how) {
    List<String> gone = new ArrayList<>();
    images.delete(name, how, gone::add);
    return gone;
  }

  private String push(String content, String... tags) {
    Path file = Disk.write(work.resolve("file"), "content of " + content + "\n");
    List.of(tags).forEach(tag -> images.push(file, "app:" + tag));
    return images.describe("app:" + tags[0]).digest();
  }

  private String index(String tag, String... digests) {
    Program append = crane("index", "append", "-t", name(":" + tag));
    List.of(digests).forEach(digest -> append.with("-m", name("@" + digest)));
    append.succeeds();
    return crane("digest", name(":" + tag)).succeeds().strip();
  }

  private boolean has(String digest) {
    return crane("manifest", name("@" + digest)).run().exitCode() == 0;
  }

  private String name(String reference) {
    return host + "/app" + reference;
  }

  private Program crane(Object... arguments) {
    return Program.of("crane", arguments).env("DOCKER_CONFIG", work);
  }

  private String image(Object... arguments) {
    return Program.of(Site.PROGRAM, "image")
        .with(arguments)
        .with("--registry", "http://" + host)
        .succeeds();
  }
}
