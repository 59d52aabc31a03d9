package io.moorgate.cli;

import static java.util.Objects.requireNonNullElse;

import io.moorgate.config.Config;
import io.moorgate.install.MirrorWorkload;
import io.moorgate.install.RegistryStorage;
import io.moorgate.oci.ImageReference;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of {@code install} for the mirrors' Pods. */
final class MirrorOptions {
  @Option(
      names = "--mirror-replicas",
      paramLabel = "N",
      description = "The mirrors' replicas, each with a cache of its own (default: 1).")
  @Nullable Integer replicas;

  @Option(
      names = "--mirror-storage-size",
      paramLabel = "SIZE",
      description = "Keep each cache on a claim of this size, not on an emptyDir.")
  @Nullable String size;

  @Option(
      names = "--mirror-storage-class",
      paramLabel = "NAME",
      description = "The class of those claims.")
  @Nullable String storageClass;

  @Option(names = "--nginx-image", hidden = true)
  @Nullable ImageReference nginxImage;

  MirrorWorkload choice(Config config, Consumer<String> notes) {
    if (config.mirrors().all().isEmpty()) {
      IdleOptions.refuse("the config has no `mirrors` for the --mirror options", replicas, size);
    }
    if (size == null) {
      IdleOptions.refuse("--mirror-storage-class goes with --mirror-storage-size", storageClass);
    }
    if (nginxImage != null) {
      notes.accept("--nginx-image has no effect: the mirrors run Moorgate's own image");
    }
    return new MirrorWorkload(
        requireNonNullElse(replicas, 1),
        Optional.ofNullable(size)
            .map(given -> new RegistryStorage.Volume(given, Optional.ofNullable(storageClass))));
  }
}
