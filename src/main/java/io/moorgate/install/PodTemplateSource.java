package io.moorgate.install;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.moorgate.oci.ImageReference;
import java.util.List;

/** A Deployment, as the pattern for other Pods that run its program. */
record PodTemplateSource(ObjectNode deployment) {
  private static final List<String> FOR_SERVERS_ONLY =
      List.of("command", "ports", "startupProbe", "readinessProbe", "livenessProbe", "lifecycle");

  static ObjectNode podOfJob(ObjectNode cronJob) {
    return cronJob.withObject("/spec/jobTemplate/spec/template/spec");
  }

  /** The same pattern with another image. */
  PodTemplateSource running(ImageReference image) {
    var copy = new PodTemplateSource(deployment.deepCopy());
    copy.container().put("image", image.toString());
    return copy;
  }

  ObjectNode pod() {
    return deployment.withObject("/spec/template/spec");
  }

  ObjectNode container() {
    return (ObjectNode) pod().at("/containers/0");
  }

  /** The container, with nothing that expects it to listen. */
  ObjectNode commandContainer() {
    return container().deepCopy().without(FOR_SERVERS_ONLY);
  }

  /** Fills in what a Job's Pod, and its container, do not say for themselves. */
  void lendTo(ObjectNode other) {
    fillIn((ObjectNode) other.at("/containers/0"), commandContainer());
    ArrayNode own = other.withArrayProperty("volumes");
    pod().path("volumes").forEach(volume -> own.add(volume.<JsonNode>deepCopy()));
    fillIn(other, pod().deepCopy().without("topologySpreadConstraints"));
  }

  /** The same for a Pod's sidecar. */
  void lendSidecarTo(ObjectNode other) {
    fillIn((ObjectNode) other.at("/initContainers/0"), commandContainer());
    other.set("volumes", pod().path("volumes").deepCopy());
  }

  private static void fillIn(ObjectNode target, ObjectNode defaults) {
    defaults.forEachEntry(target::putIfAbsent);
  }
}
