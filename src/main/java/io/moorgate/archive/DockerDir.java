package io.moorgate.archive;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.moorgate.oci.Descriptor;
import io.moorgate.oci.LocalImage;
import io.moorgate.oci.Manifest;
import io.moorgate.os.ScratchFolder;
import java.util.List;
import java.util.function.Consumer;

/** podman's {@code docker-dir} and skopeo's {@code dir:}: one manifest, and no subfolders. */
record DockerDir(ImageFiles files, ScratchFolder scratch, Consumer<String> notes) {
  private static final String VERSION = "Directory Transport Version";

  /** None, if the files are something else. */
  List<SavedImage> images() {
    if (files
        .find("version")
        .filter(file -> new String(file.start(VERSION.length()), UTF_8).equals(VERSION))
        .isEmpty()) {
      return List.of();
    }
    var root = new Manifest(files.require(ImageFiles.DOCKER_MANIFEST).bytes());
    return List.of(new SavedImage(root.descriptor().digest(), List.of(), () -> load(root)));
  }

  private LocalImage load(Manifest root) {
    ImageFiles flat =
        path -> {
          String name = path.substring(path.lastIndexOf('/') + 1);
          return files.find(name).or(() -> files.find(name + ".manifest.json"));
        };
    List<String> layers = root.layers().stream().map(Descriptor::path).toList();
    // These tools call a layer gzipped when it is not, and other tools then refuse it.
    boolean mislabelled =
        root.layers().stream()
            .filter(layer -> layer.mediaType().endsWith("gzip"))
            .flatMap(layer -> flat.find(layer.path()).stream())
            .anyMatch(content -> Compression.of(content) == Compression.NONE);
    return root.isImage() && mislabelled
        ? new DockerArchive(flat, scratch).load(flat.require(root.config().path()), layers)
        : new PresentPlatforms(flat).of(root, notes);
  }
}
