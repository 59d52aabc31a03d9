package io.moorgate.archive;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toList;

import com.fasterxml.jackson.databind.JsonNode;
import io.moorgate.oci.Content;
import io.moorgate.oci.Descriptor;
import io.moorgate.oci.Image;
import io.moorgate.oci.LocalImage;
import io.moorgate.oci.Manifest;
import io.moorgate.os.ScratchFolder;
import io.moorgate.text.Failure;
import io.moorgate.text.Json;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/** What {@code docker save} has always written: a {@code manifest.json} that lists files. */
record DockerArchive(ImageFiles files, ScratchFolder scratch) {
  /** Docker itself builds no more than 127. */
  private static final int MAX_LAYERS = 1000;

  /** None, if the files are something else. */
  List<SavedImage> images() {
    return listing().stream()
        .flatMap(JsonNode::valueStream)
        .collect(
            groupingBy(
                entry -> List.of(entry.path("Config"), entry.path("Layers")),
                LinkedHashMap::new,
                toList()))
        .values()
        .stream()
        .map(this::saved)
        .toList();
  }

  /** Other kinds of archive have a manifest.json too. */
  private Optional<JsonNode> listing() {
    try {
      return files
          .find(ImageFiles.DOCKER_MANIFEST)
          .filter(content -> content.size() <= Content.MAX_DOCUMENT_BYTES)
          .map(content -> Json.parse(content.bytes()))
          .filter(images -> images.path(0).has("Config") && images.path(0).has("Layers"));
    } catch (IllegalArgumentException e) {
      return Optional.empty();
    }
  }

  private SavedImage saved(List<JsonNode> sameImage) {
    JsonNode entry = sameImage.get(0);
    String config = entry.path("Config").asText();
    return new SavedImage(
        "sha256:" + config.replaceAll("^.*[/:]|\\.json$", ""),
        sameImage.stream().flatMap(same -> Json.strings(same.path("RepoTags")).stream()).toList(),
        () -> load(files.require(config), Json.strings(entry.path("Layers"))));
  }

  LocalImage load(Content configFile, List<String> paths) {
    byte[] configBytes = configFile.bytes();
    Descriptor config = Descriptor.of(Manifest.OCI_CONFIG, configBytes);
    if (paths.size() > MAX_LAYERS) {
      throw new Failure("the image has more than " + MAX_LAYERS + " layers");
    }
    List<String> diffIds = diffIdsOf(configBytes);
    if (diffIds.size() != paths.size()) {
      throw new Failure("the archive's config and its manifest.json disagree on the layers");
    }
    Map<String, Content> blobs = new HashMap<>(Map.of(config.digest(), configFile));
    List<Layer> layers =
        IntStream.range(0, paths.size())
            .parallel()
            .mapToObj(i -> Layer.of(files.require(paths.get(i)), diffIds.get(i), scratch))
            .toList();
    layers.forEach(layer -> blobs.put(layer.descriptor().digest(), layer.content()));
    return new LocalImage(
        Image.of(
            Manifest.of(config, layers.stream().map(Layer::descriptor).toList(), Json.object())),
        blobs);
  }

  private static List<String> diffIdsOf(byte[] config) {
    try {
      return Json.strings(Json.parse(config).at("/rootfs/diff_ids"));
    } catch (IllegalArgumentException e) {
      throw new Failure("the archive's config is " + e.getMessage(), e);
    }
  }
}
