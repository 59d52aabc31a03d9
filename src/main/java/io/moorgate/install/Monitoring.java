package io.moorgate.install;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.moorgate.config.Config;
import java.util.List;
import java.util.Map;

/**
 * The objects for the Prometheus Operator.
 *
 * @param metadata has the labels by which a Prometheus selects them
 */
public record Monitoring(boolean serviceMonitor, boolean alertRules, Metadata metadata) {
  boolean isWanted() {
    return serviceMonitor || alertRules;
  }

  List<ObjectNode> objects(String namespace, Config config) {
    long shortestCertificate =
        Math.min(config.token().keyLifetime().toSeconds(), config.tls().lifetime().toSeconds());
    List<ObjectNode> objects =
        ManifestTemplates.load(
            "monitoring.yaml",
            Map.of(
                "namespace",
                namespace,
                "serviceMonitor",
                serviceMonitor,
                "alertRules",
                alertRules,
                "mirrors",
                !config.mirrors().all().isEmpty(),
                "thirdOfSecretLifetime",
                config.pullSecrets().lifetime().toSeconds() / 3,
                "sixthOfCertificateLifetime",
                shortestCertificate / 6));
    objects.forEach(metadata::addTo);
    return objects;
  }
}
