package io.moorgate.tunnel;

import com.fasterxml.jackson.databind.JsonNode;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.moorgate.cluster.Clients;
import io.moorgate.os.Programs;
import java.time.Duration;
import java.util.Optional;

/**
 * What a transfer needs of a cluster. kubectl does it where it is installed: it starts at once, and
 * its tunnel takes a fraction of the processor time of one in a cold JVM.
 */
public sealed interface ClusterAccess extends AutoCloseable permits KubectlAccess, Fabric8Access {
  /** A port on loopback that leads to a Service. The API server's proxy would strip credentials. */
  interface Port extends AutoCloseable {
    int number();

    @Override
    void close();
  }

  static ClusterAccess connect(Optional<String> context) {
    return Programs.find(System.getenv().getOrDefault("PATH", ""), "kubectl")
        .<ClusterAccess>map(program -> new KubectlAccess(program, context))
        .orElseGet(() -> new Fabric8Access(Clients.connect(context.orElse(null))));
  }

  /** Through a client that stays its owner's to close. */
  static ClusterAccess of(KubernetesClient client) {
    return new Fabric8Access(client);
  }

  /** A ConfigMap or a Service. {@code resource} is the kind's plural, as in a path of the API. */
  Optional<JsonNode> get(String resource, String namespace, String name);

  /** The list of the Pods that a label selector matches. */
  JsonNode pods(String namespace, String selector);

  /**
   * A new token of a ServiceAccount.
   *
   * @param audience without one, the API server's own
   */
  String token(String namespace, String name, Optional<String> audience, Duration lifetime);

  /** Opens a tunnel, which finds another Pod when its own fails. */
  Port forward(String namespace, String service, int port);

  @Override
  void close();
}
