package io.moorgate.lifecycle;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.moorgate.testbed.Disk;
import io.moorgate.text.Failure;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.apache.commons.codec.digest.DigestUtils;
import org.apache.commons.io.file.PathUtils;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Folders that no registry can be made to write on demand. {@code GcIT} has the real ones. */
class GarbageCollectorTest {
  @TempDir Path root;

  @Test
  void aManifestThatLandsDuringTheCollectionKeepsItsLayers() {
    String wanted = layer("app", "wanted");
    String unwanted = layer("app", "unwanted");

    var report =
        new GarbageCollector(
                root,
                true,
                () -> {
                  assertThat(layerLink("app", wanted)).doesNotExist();
                  tag("app", image("app", wanted));
                })
            .collect();

    assertThat(layerLink("app", wanted)).hasContent(wanted);
    assertThat(content(wanted)).exists();
    assertThat(content(unwanted)).doesNotExist();
    assertThat(report.bytes()).isEqualTo("unwanted".length());
  }

  @Test
  void anInterruptedCollectionIsUndoneByOneThatWantsLess() {
    String layer = layer("app", "pinned");
    String image = image("app", layer);
    Runnable crash =
        () -> {
          throw new Failure("killed");
        };
    assertThatThrownBy(new GarbageCollector(root, true, crash)::collect).hasMessage("killed");

    assertThat(collect(false).blobs()).isZero();

    assertThat(manifestLink("app", image)).hasContent(image);
    assertThat(layerLink("app", layer)).hasContent(layer);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "{'Layers': [{'DIGEST': '%s'}]}",
        "{'fsLayers': [{'blobSum': '%s'}]}",
        "{'blobs': [{'digest': '%s'}]}",
        "{'manifests': [{'digest': '%s'}]}",
        "{'layers': [{'digest': '%s'}], 'layers': []}"
      })
  void everyWayToNameALayerKeepsIt(String form) {
    String layer = layer("app", "content");
    tag("app", manifest("app", form.formatted(layer)));

    assertThat(collect(true).blobs()).isZero();
    assertThat(layerLink("app", layer)).exists();
  }

  @Test
  void aLayerNamedBySha512IsKeptUnderItsSha256() {
    String layer = layer("app", "content");
    String alias = "sha512:" + DigestUtils.sha512Hex("content");
    Disk.write(layerLink("app", alias), layer);
    tag("app", image("app", alias));

    assertThat(collect(true).blobs()).isZero();
    assertThat(layerLink("app", alias)).exists();
  }

  @Test
  void anIndexThatLacksItsImageInOneRepositoryKeepsItInAnother() {
    String layer = layer("b", "content");
    String index = "{'manifests': [{'digest': '%s'}]}".formatted(image("b", layer));
    List.of("a", "b", "c").forEach(name -> tag(name, manifest(name, index)));

    assertThat(collect(true).blobs()).isZero();
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "{\"layers\": [", "7"})
  void aDamagedManifestKeepsItsRepositoryWholeAndStopsNoOther(String remains) {
    String layer = layer("broken", "needed");
    String image = image("broken", layer);
    tag("broken", image);
    Disk.write(content(image), remains);
    String garbage = layer("sound", "garbage");

    assertThat(collect(true).damaged()).containsExactly("broken");
    assertThat(content(layer)).exists();
    assertThat(content(garbage)).doesNotExist();
  }

  @Test
  void strayFilesAreLeftAlone() {
    tag("app", image("app", layer("app", "content")));
    List<Path> strays =
        List.of("blobs/sha256", "repositories", "repositories/app/_manifests/tags").stream()
            .map(folder -> Disk.write(v2().resolve(folder).resolve(".DS_Store"), "x"))
            .toList();

    assertThat(collect(true).blobs()).isZero();
    assertThat(strays).allMatch(Files::exists);
  }

  @Test
  void repositoriesThatAreOutOfReachAreNotTakenForDeleted() throws IOException {
    String layer = layer("app", "content");
    PathUtils.delete(v2().resolve("repositories"));
    assertThatThrownBy(() -> collect(false)).hasMessageContaining("repositories is missing");

    Path repositories = Files.createDirectory(v2().resolve("repositories"));
    Files.createSymbolicLink(repositories.resolve("app"), root.resolve("unmounted"));
    assertThatThrownBy(() -> collect(false)).hasMessageContaining("leads nowhere");
    assertThat(content(layer)).exists();
  }

  private GarbageCollector.Report collect(boolean untagged) {
    return new GarbageCollector(root, untagged, () -> {}).collect();
  }

  private String layer(String repository, String text) {
    String digest = blob(text);
    Disk.write(layerLink(repository, digest), digest);
    return digest;
  }

  private String image(String repository, String layer) {
    return manifest(repository, "{'layers': [{'digest': '%s'}]}".formatted(layer));
  }

  private String manifest(String repository, String json) {
    String digest = blob(json.replace('\'', '"'));
    Disk.write(manifestLink(repository, digest), digest);
    return digest;
  }

  private void tag(String repository, String digest) {
    Disk.write(
        v2().resolve("repositories/" + repository + "/_manifests/tags/1/current/link"), digest);
  }

  private String blob(String text) {
    String digest = "sha256:" + DigestUtils.sha256Hex(text);
    Disk.write(content(digest), text);
    return digest;
  }

  private Path content(String digest) {
    String hex = digest.substring("sha256:".length());
    return v2().resolve(Path.of("blobs/sha256", hex.substring(0, 2), hex, "data"));
  }

  private Path layerLink(String repository, String digest) {
    return link(repository + "/_layers", digest);
  }

  private Path manifestLink(String repository, String digest) {
    return link(repository + "/_manifests/revisions", digest);
  }

  private Path link(String folder, String digest) {
    return v2().resolve(Path.of("repositories", folder, digest.replace(':', '/'), "link"));
  }

  private Path v2() {
    return root.resolve("docker/registry/v2");
  }
}
