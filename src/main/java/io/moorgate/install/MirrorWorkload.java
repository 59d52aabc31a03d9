package io.moorgate.install;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.moorgate.config.Mirror;
import io.moorgate.oci.Host;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The Pods of {@code moorgate mirror}, which serve every upstream.
 *
 * @param claim what each replica keeps its cache on, in place of an {@code emptyDir}
 */
public record MirrorWorkload(int replicas, Optional<RegistryStorage.Volume> claim) {
  /** Its Deployment or StatefulSet. */
  public static final String NAME = "moorgate-mirror";

  public MirrorWorkload {
    if (replicas < 1 || replicas > 100) {
      throw new IllegalArgumentException("the mirrors can have 1 to 100 replicas");
    }
  }

  List<ObjectNode> objects(Installation installation, PodTemplateSource moorgate) {
    List<Mirror> mirrors = installation.config().mirrors().all();
    if (mirrors.isEmpty()) {
      return List.of();
    }
    return ManifestTemplates.load(
        "mirror.yaml",
        Map.of(
            "namespace", installation.namespace(),
            "services", mirrors.stream().map(Mirror::serviceName).toList(),
            "replicas", replicas,
            "claim", claim.<Object>map(MirrorWorkload::values).orElse(false),
            "assignedUsers", installation.platform().assignsUsers(),
            "image", moorgate.container().path("image").asText(),
            "pullPolicy", moorgate.container().path("imagePullPolicy").asText(),
            "securityContext", moorgate.container().path("securityContext")));
  }

  private static Map<String, String> values(RegistryStorage.Volume claim) {
    return Map.of("size", claim.size(), "storageClass", claim.storageClass().orElse(""));
  }

  /** The paths of the registry's host that lead to a mirror. */
  static Stream<Exposure.Target> targets(Mirror mirror, Host host) {
    return Stream.concat(Stream.of(mirror.prefix()), mirror.unprefixed().stream())
        .map(
            segment ->
                new Exposure.Target(
                    host, "/v2/" + segment, false, mirror.serviceName(), Mirror.PORT));
  }
}
