package io.moorgate.install;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.moorgate.oci.ImageReference;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Moorgate's own Pods.
 *
 * @param nativeImage for Pods that start often: those of Knative and of the CronJobs
 * @param webhookPort where the API server calls them
 * @param hostNetwork whether they listen on their nodes, for an API server that reaches no Pod
 */
public record ServerWorkload(
    ImageReference image,
    ImageReference nativeImage,
    int replicas,
    Resources resources,
    int webhookPort,
    boolean hostNetwork) {
  public static final int USUAL_WEBHOOK_PORT = 8443;

  private static final Set<Integer> OTHER_PORTS = Set.of(8080, 9000);

  public ServerWorkload {
    if (replicas < 1 || replicas > 100) {
      throw new IllegalArgumentException("Moorgate can have 1 to 100 replicas");
    }
    if (webhookPort < 1024 || webhookPort > 0xFFFF || OTHER_PORTS.contains(webhookPort)) {
      throw new IllegalArgumentException(
          "the webhook's port is from 1024 to 65535, and neither 8080 nor 9000");
    }
  }

  /** The Deployment, and then its Service. */
  List<ObjectNode> objects(String namespace, Platform platform) {
    List<ObjectNode> objects = ManifestTemplates.load("kubernetes.yml", Map.of());
    var source = new PodTemplateSource(ManifestTemplates.find(objects, "Deployment"));
    ObjectNode spec = source.deployment().withObjectProperty("spec").put("replicas", replicas);
    ObjectNode container = source.container().put("image", image.toString());
    container.withArrayProperty("args").set(2, namespace);
    resources.applyTo(container);
    if (platform.assignsUsers()) {
      container.withObjectProperty("securityContext").remove(List.of("runAsUser", "runAsGroup"));
    }
    if (webhookPort != USUAL_WEBHOOK_PORT) {
      container.withArrayProperty("args").add("--tls-listen").add("0.0.0.0:" + webhookPort);
      container.withObject("/ports/1").put("containerPort", webhookPort);
    }
    if (hostNetwork) {
      source.pod().put("hostNetwork", true).put("dnsPolicy", "ClusterFirstWithHostNet");
      // A new Pod may need the ports of the one that it replaces.
      spec.withObject("/strategy/rollingUpdate").put("maxUnavailable", 1).put("maxSurge", 0);
    }
    return objects;
  }
}
