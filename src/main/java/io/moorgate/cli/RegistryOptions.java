package io.moorgate.cli;

import static java.util.Objects.requireNonNullElse;

import io.moorgate.install.RegistryWorkload;
import io.moorgate.install.Resources;
import io.moorgate.oci.ImageReference;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options of {@code install} that choose the registry. */
final class RegistryOptions {
  static final ImageReference OFFICIAL = ImageReference.parse("docker.io/library/registry:3");

  @Option(
      names = "--no-registry",
      description = "Guard a registry that exists; see `config registry`.")
  boolean none;

  @Option(
      names = "--registry-image",
      paramLabel = "IMAGE",
      description = "Distribution 3 (default: docker.io/library/registry:3).")
  @Nullable ImageReference image;

  @Mixin StorageOptions storage;

  @Option(
      names = "--registry-requests",
      paramLabel = "NAME=AMOUNT",
      split = ",",
      description = "The registry's requests (default: cpu=100m,memory=128Mi).")
  @Nullable Map<String, String> requests;

  @Option(
      names = "--registry-limits",
      paramLabel = "NAME=AMOUNT",
      split = ",",
      description = "Its limits (default: memory=1Gi).")
  @Nullable Map<String, String> limits;

  @Option(
      names = "--gc-schedule",
      paramLabel = "CRON",
      description =
          "When to collect garbage, or never (default: 0 3 * * 0). Pushes fail meanwhile.")
  @Nullable String schedule;

  Optional<RegistryWorkload> choice(boolean secretsOnly) {
    if (none || secretsOnly) {
      storage.refuseAll("there is no registry for the storage options");
      IdleOptions.refuse(
          "there is no registry for its resources or --gc-schedule", requests, limits, schedule);
      return Optional.empty();
    }
    Optional<String> collection =
        Optional.of(requireNonNullElse(schedule, "0 3 * * 0")).filter(s -> !s.equals("never"));
    var resources =
        new Resources(requireNonNullElse(requests, Map.of()), requireNonNullElse(limits, Map.of()));
    return Optional.of(
        new RegistryWorkload(
            requireNonNullElse(image, OFFICIAL), storage.choice(), resources, collection));
  }
}
