package io.moorgate.e2e;

import static io.moorgate.e2e.Installed.HOST;
import static io.moorgate.e2e.Installed.patiently;
import static org.assertj.core.api.Assertions.assertThat;

import io.fabric8.kubernetes.api.model.Pod;
import io.moorgate.testbed.Caller;
import io.moorgate.testbed.Cluster;
import io.moorgate.testbed.CustomResources;
import io.moorgate.testbed.Daemon;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Images;
import io.moorgate.testbed.Pods;
import io.moorgate.testbed.PrivateRegistry;
import io.moorgate.testbed.Program;
import io.moorgate.testbed.Site;
import io.moorgate.testbed.TraefikController;
import io.moorgate.text.Json;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/**
 * A cluster with rules of its own. Moorgate belongs on the tainted node {@code second}, its image
 * is in a vendor's registry, and kube-router enforces a policy that denies its namespace
 * everything.
 */
final class ProductionCluster implements AutoCloseable {
  /** Is on the claim {@code old-images} before Moorgate is installed. */
  static final String OLD_IMAGE = HOST + "/shop/old:1";

  static final String MIRRORED_IMAGE = HOST + "/vendor.test/tools/busybox:1";

  static final String DENY_ALL =
      """
      apiVersion: networking.k8s.io/v1
      kind: NetworkPolicy
      metadata: {name: deny-all, namespace: moorgate}
      spec: {podSelector: {}, policyTypes: [Ingress, Egress]}
      """;

  private static final String OWN_OBJECTS =
      """
      apiVersion: scheduling.k8s.io/v1
      kind: PriorityClass
      metadata: {name: infrastructure}
      value: 1000
      ---
      apiVersion: v1
      kind: PersistentVolumeClaim
      metadata: {name: old-images, namespace: moorgate}
      spec: {accessModes: [ReadWriteOnce], resources: {requests: {storage: 1Gi}}}
      """;
  private static final String CONFIG =
      """
      host: %s
      trustedProxies: [10.244.1.1/32, %s/32]
      serviceAccounts: {client: moorgate/moorgate-client}
      mirrors: {vendor.test: %s}
      """;
  private static final String USUAL_OPTIONS =
      "--node-selector pool=infra --toleration dedicated=infra:NoSchedule"
          + " --priority-class infrastructure --image-pull-secret vendor --replicas 1"
          + " --requests cpu=150m,memory=300Mi --limits memory=320Mi --network-policies"
          + " --service-monitor --alert-rules";
  private static final String PROBE =
      """
      apiVersion: v1
      kind: Pod
      metadata: {name: probe, namespace: %s}
      spec:
        containers:
          - name: probe
            image: localhost/busybox:1
            securityContext:
              runAsNonRoot: true
              allowPrivilegeEscalation: false
              capabilities: {drop: [ALL]}
              seccompProfile: {type: RuntimeDefault}
      """;

  final Installed installed = new Installed();
  Cluster cluster;
  PrivateRegistry vendor;
  Path busybox;
  String image;
  private Path config;
  private Daemon enforcer;

  void prepare(Path work) {
    installed.prepare(work, Cluster::withTwoNodes);
    cluster = installed.cluster;
    // The nodes share a network and an address, so one enforcer serves both.
    enforcer =
        Cluster.script("run", "kube-router", cluster.kubeconfig(), "node").start("kube-router");
    cluster.kubectl("label", "node", "second", "pool=infra").succeeds();
    cluster.kubectl("taint", "node", "second", "dedicated=infra:NoSchedule").succeeds();
    cluster.namespace("moorgate");
    cluster.apply(DENY_ALL + "---\n" + OWN_OBJECTS);
    CustomResources.PROMETHEUS.defineIn(cluster);
    busybox = Images.busybox(work);
    Cluster.script("load", busybox).succeeds();
    try (var earlier = new PrivateRegistry(work, installed.volume)) {
      earlier.push(busybox, "shop/old:1");
    }
    startVendor(work);
    installed
        .inMoorgate("create", "secret", "tls", "moorgate-tls")
        .with("--cert", installed.tls.certificate(), "--key", installed.tls.key())
        .succeeds();
    installed.ingress = TraefikController.forIngresses(cluster);
    enforcer.awaitLog("Starting network policy controller");
  }

  private void startVendor(Path work) {
    vendor = new PrivateRegistry(work, Disk.folder(work, "vendor"));
    cluster.trust(vendor.host(), vendor.ca());
    image = vendor.push(installed.archive, "moorgate:1");
    vendor.push(busybox, "tools/busybox:1");
    installed
        .inMoorgate("create", "secret", "docker-registry", "vendor")
        .with("--from-file=.dockerconfigjson=" + vendor.login())
        .succeeds();
    installed
        .inMoorgate("create", "secret", "generic", "moorgate-mirrors")
        .with("--from-literal=vendor.test.username=" + PrivateRegistry.USER)
        .with("--from-file=vendor.test.password=/dev/stdin")
        .input(Site.passwordOf(PrivateRegistry.USER))
        .succeeds();
    var mirror =
        Json.object().put("url", "https://" + vendor.host()).put("ca", Disk.read(vendor.ca()));
    config =
        Disk.write(
            work.resolve("moorgate.yaml"), CONFIG.formatted(HOST, Cluster.NODE_ADDRESS, mirror));
  }

  /** With the options that this cluster always needs, and these. */
  String manifests(String options) {
    String[] words = (USUAL_OPTIONS + " " + options).split(" ", -1);
    return Installed.manifests(
        image, Stream.concat(Stream.of(words), Stream.of("--config", config)).toArray());
  }

  /** Returns once the administrator gets through Traefik. */
  void install(String manifests) {
    installed.apply(manifests);
    installed.logIn();
    patiently().untilAsserted(() -> installed.crane("catalog", HOST).succeeds());
  }

  /** Starts a Pod that no policy of Moorgate's selects. Something must give it a user. */
  Caller probe(String namespace) {
    cluster.apply(PROBE.formatted(namespace));
    new Pods(cluster)
        .awaitRunning(cluster.client().pods().inNamespace(namespace).withName("probe").require());
    return Caller.in(cluster, namespace, "probe");
  }

  void runInNewNamespace(String namespace, String image) {
    var pods = new Pods(cluster);
    pods.run(Pods.pulling(cluster.namespace(namespace), "app", image).build());
    assertThat(pods.failedPulls(namespace)).isEmpty();
    patiently().until(() -> pods.pulled(namespace).contains(namespace + "/app"));
  }

  /** Those of the installation, finished ones too. */
  List<Pod> pods() {
    var pods = cluster.client().pods().inNamespace("moorgate");
    return pods.withLabel("app.kubernetes.io/name").list().getItems();
  }

  Pod pod(String application) {
    var pods = cluster.client().pods().inNamespace("moorgate");
    List<Pod> found = pods.withLabel("app.kubernetes.io/name", application).list().getItems();
    assertThat(found).hasSize(1);
    return found.get(0);
  }

  String addressOf(String service) {
    var services = cluster.client().services().inNamespace("moorgate");
    return services.withName(service).require().getSpec().getClusterIP();
  }

  /** Every link is sound, with no warning and none skipped. */
  void doctorPasses() {
    // On the node's network, where the registry's name resolves.
    Program doctor =
        Cluster.script("run", Site.PROGRAM, "doctor", "--namespace", "moorgate")
            .with("--ca-file", installed.tls.ca());
    assertThat(doctor.succeeds().lines()).isNotEmpty().allMatch(line -> line.startsWith("ok "));
  }

  @Override
  public void close() {
    try (installed;
        var unusedVendor = vendor;
        var unusedEnforcer = enforcer) {
      // Each is closed, whichever had started.
    }
  }
}
