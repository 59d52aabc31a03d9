package io.moorgate.e2e;

import static io.moorgate.e2e.Installed.patiently;
import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.testbed.Caller;
import io.moorgate.testbed.Cluster;
import java.util.List;
import java.util.function.Predicate;

/**
 * Who reaches which port of an installation.
 *
 * @param allowed is in the namespace {@code monitoring}
 * @param stranger is in another
 * @param neighbour is in Moorgate's own
 */
record NetworkMap(ProductionCluster production, Caller allowed, Caller stranger, Caller neighbour) {
  private static final String NODE_PORT =
      """
      apiVersion: v1
      kind: Service
      metadata: {name: outside-%s, namespace: moorgate}
      spec:
        type: NodePort
        selector: {app.kubernetes.io/name: %s}
        ports: [{port: %d, nodePort: %d}]
      """;

  private record Port(String name, String application, int number, int onNode) {}

  private static final List<Port> PORTS =
      List.of(
          new Port("realm", "moorgate", 8080, 31001),
          new Port("webhook", "moorgate", 8443, 31002),
          new Port("metrics", "moorgate", 9000, 31003),
          new Port("registry", "moorgate-registry", 5000, 31004),
          new Port("mirror", "moorgate-mirror", 8080, 31005));

  NetworkMap(ProductionCluster production) {
    this(
        production,
        production.probe(production.cluster.namespace("monitoring")),
        production.probe(production.cluster.namespace("stranger")),
        production.probe("moorgate"));
    for (Port port : PORTS) {
      production.cluster.apply(
          NODE_PORT.formatted(port.name, port.application, port.number, port.onNode));
    }
  }

  /** Whether it reaches a server outside the cluster. */
  boolean callsOut(Caller caller) {
    return caller.reaches(Cluster.HOST_ADDRESS, production.vendor.port());
  }

  /** Until it reaches these ports, and no others. */
  void awaitReach(Caller caller, String... ports) {
    awaitOnly(
        ports,
        port ->
            caller.reaches(production.pod(port.application).getStatus().getPodIP(), port.number));
  }

  /** The same for this machine. kube-router lets a Pod's own node reach every port. */
  void awaitReachFromOutside(String... ports) {
    awaitOnly(ports, port -> Caller.outside().reaches(Cluster.NODE_ADDRESS, port.onNode));
  }

  private static void awaitOnly(String[] ports, Predicate<Port> isOpen) {
    patiently()
        .untilAsserted(
            () ->
                assertThat(PORTS.stream().filter(isOpen).map(Port::name))
                    .containsExactlyInAnyOrder(ports));
  }
}
