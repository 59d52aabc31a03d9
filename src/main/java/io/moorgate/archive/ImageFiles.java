package io.moorgate.archive;

import io.moorgate.oci.Content;
import io.moorgate.text.Failure;
import io.moorgate.text.Quote;
import java.util.Optional;

/** The files of an archive or a folder. */
@FunctionalInterface
interface ImageFiles {
  String REF_NAME = "org.opencontainers.image.ref.name";
  String CONTAINERD_NAME = "io.containerd.image.name";
  String DOCKER_MANIFEST = "manifest.json";

  Optional<Content> find(String path);

  default Content require(String path) {
    return find(path).orElseThrow(() -> lacking(path));
  }

  static Failure lacking(String path) {
    return new Failure("the image lacks its file " + Quote.of(path));
  }
}
