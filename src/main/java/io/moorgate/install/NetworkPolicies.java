package io.moorgate.install;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.moorgate.config.KubernetesNames;
import io.moorgate.text.Json;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * The policies that let each Pod do its work and no more.
 *
 * @param clients the namespaces that may call the ports without TLS; when empty, anyone may
 */
public record NetworkPolicies(List<String> clients) {
  public NetworkPolicies {
    clients.forEach(KubernetesNames::namespace);
  }

  List<ObjectNode> objects(Installation installation) {
    List<String> allowed =
        Stream.concat(Stream.of(installation.namespace()), clients.stream()).distinct().toList();
    return ManifestTemplates.load(
        "network-policies.yaml",
        Map.of(
            "clients", clients.isEmpty() ? "" : Json.array(allowed).toString(),
            "serverless", installation.serverless(),
            "registry",
                installation.registry().<Object>map(r -> r.storage().values()).orElse(false),
            "mirrors", !installation.config().mirrors().all().isEmpty()));
  }
}
