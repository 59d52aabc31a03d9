package io.moorgate.doctor;

import io.fabric8.kubernetes.api.model.ContainerPort;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.fabric8.kubernetes.client.readiness.Readiness;
import io.moorgate.cluster.Clients;
import io.moorgate.install.MirrorWorkload;
import io.moorgate.store.ClusterStore;
import io.moorgate.text.Failure;
import io.moorgate.tunnel.PortForward;
import java.net.URI;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Moorgate's ready Pods, reached by port-forward. That goes through the kubelet, so it works even
 * where a firewall keeps the API server from the Pods. Each method throws a {@link Failure} if the
 * caller may not look.
 */
final class ReplicaPods implements AutoCloseable {
  private final ClusterStore cluster;
  private final Map<String, PortForward> tunnels = new HashMap<>();

  ReplicaPods(ClusterStore cluster) {
    this.cluster = cluster;
  }

  /** Where each replica's metrics can be read. */
  List<URI> metrics() {
    return metricsOf("moorgate");
  }

  /** The same for the mirrors' replicas. */
  List<URI> mirrorMetrics() {
    return metricsOf(MirrorWorkload.NAME);
  }

  private List<URI> metricsOf(String application) {
    return ready(application)
        .flatMap(pod -> forward(pod, "management").stream())
        .map(port -> URI.create("http://127.0.0.1:" + port + "/q/metrics"))
        .toList();
  }

  /** A port on loopback that leads to the TLS port of one replica. */
  Optional<Integer> tlsPort() {
    return ready("moorgate").findFirst().flatMap(pod -> forward(pod, "https"));
  }

  private Stream<Pod> ready(String application) {
    var pods = cluster.client().pods().inNamespace(cluster.namespace());
    try {
      return pods.withLabel("app.kubernetes.io/name", application).list().getItems().stream()
          .filter(pod -> Readiness.isPodReady(pod) && !pod.isMarkedForDeletion());
    } catch (KubernetesClientException e) {
      throw new Failure(Clients.explain(e), e);
    }
  }

  private Optional<Integer> forward(Pod pod, String portName) {
    return pod.getSpec().getContainers().stream()
        .flatMap(container -> container.getPorts().stream())
        .filter(port -> portName.equals(port.getName()))
        .findFirst()
        .map(ContainerPort::getContainerPort)
        .map(
            port ->
                tunnels.computeIfAbsent(
                    pod.getMetadata().getName() + ":" + port,
                    key -> PortForward.toPod(cluster.client(), pod, port)))
        .map(PortForward::number);
  }

  @Override
  public void close() {
    tunnels.values().forEach(PortForward::close);
  }
}
