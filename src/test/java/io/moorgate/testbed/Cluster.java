package io.moorgate.testbed;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.fabric8.kubernetes.api.model.ConfigMapBuilder;
import io.fabric8.kubernetes.api.model.NamespaceBuilder;
import io.fabric8.kubernetes.client.Config;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.moorgate.cluster.Clients;
import io.moorgate.text.Json;
import java.nio.file.Path;
import java.util.stream.Stream;

/** A real Kubernetes cluster of this test's own. */
public final class Cluster implements AutoCloseable {
  static final Path SCRIPT = Path.of("src/test/testbed/cluster").toAbsolutePath();

  private static final String SLOT = System.getenv().getOrDefault("MOORGATE_CLUSTER_SLOT", "0");

  /** Where the cluster reaches this machine, over the link that the testbed makes. */
  public static final String HOST_ADDRESS = "10.200." + SLOT + ".1";

  /** Where this machine reaches the node. */
  public static final String NODE_ADDRESS = "10.200." + SLOT + ".2";

  /** The release of every cluster in this run. */
  public static final String VERSION =
      System.getenv().getOrDefault("MOORGATE_KUBE_VERSION", "1.37");

  private final Path kubeconfig;
  private final KubernetesClient client;
  private final PodLogs podLogs;

  private Cluster(Object... options) {
    script("down").succeeds();
    kubeconfig = Path.of(script("up").with(options).succeeds().strip());
    client = connect();
    podLogs = new PodLogs(kubeconfig.getParent());
  }

  public static Cluster controlPlane() {
    return new Cluster("--no-node");
  }

  public static Cluster withNode() {
    return new Cluster();
  }

  /** With two kubelets, on the nodes {@code node} and {@code second}. */
  public static Cluster withTwoNodes() {
    return new Cluster("--two-nodes");
  }

  /** The testbed's {@code cluster} command. */
  public static Program script(Object... arguments) {
    return Program.of(SCRIPT, arguments);
  }

  /** An administrator's kubeconfig. */
  public Path kubeconfig() {
    return kubeconfig;
  }

  public boolean servesMutatingPolicies() {
    return kubectl("api-resources", "-o", "name").succeeds().contains("mutatingadmissionpolicies");
  }

  /** An administrator's client. */
  public KubernetesClient client() {
    return client;
  }

  /** A further one, for the caller to close. */
  public KubernetesClient connect() {
    return Clients.connect(Config.fromKubeconfig(Disk.read(kubeconfig)));
  }

  public Program kubectl(Object... arguments) {
    return Program.of("kubectl", arguments).env("KUBECONFIG", kubeconfig);
  }

  public String apply(String manifests) {
    return kubectl("apply", "-f", "-").input(manifests).succeeds();
  }

  /** Creates a namespace with these labels, given as {@code name=value}. */
  public String namespace(String name, String... labels) {
    var namespace = new NamespaceBuilder().withNewMetadata().withName(name);
    Stream.of(labels)
        .map(label -> label.split("=", 2))
        .forEach(pair -> namespace.addToLabels(pair[0], pair[1]));
    client.resource(namespace.endMetadata().build()).create();
    await()
        .until(() -> client.serviceAccounts().inNamespace(name).withName("default").get() != null);
    return name;
  }

  /** Lets the node find the registry {@code host} on this machine, and trust this CA for it. */
  public void trust(String host, Path ca) {
    script("trust", host, ca, HOST_ADDRESS).succeeds();
  }

  /** Kills the API server, and returns when the next one is ready. */
  public void restartApiServer() {
    script("restart-api").succeeds();
  }

  /** Creates or replaces Moorgate's ConfigMap. */
  public void configure(String namespace, String yaml) {
    var config =
        new ConfigMapBuilder()
            .withNewMetadata()
            .withNamespace(namespace)
            .withName("moorgate")
            .endMetadata()
            .addToData("moorgate.yaml", yaml)
            .build();
    client.resource(config).forceConflicts().serverSideApply();
  }

  /** A kubeconfig that has the rights of one ServiceAccount, and no others. */
  public Path kubeconfigOf(String namespace, String account) {
    String token = kubectl("-n", namespace, "create", "token", account).succeeds().strip();
    JsonNode config =
        Json.parse(kubectl("config", "view", "--raw", "-o", "json").succeeds().getBytes(UTF_8));
    ((ObjectNode) config.at("/users/0")).putObject("user").put("token", token);
    return Disk.write(
        kubeconfig.resolveSibling(namespace + "-" + account + ".kubeconfig"), config.toString());
  }

  /** A kubeconfig for {@code kubectl proxy}, or a relay to it, on this port. */
  public static Path kubeconfigOfProxy(Path folder, int port) {
    return Disk.write(
        folder.resolve("kubeconfig"),
        """
        apiVersion: v1
        kind: Config
        current-context: proxy
        contexts: [{name: proxy, context: {cluster: proxy}}]
        clusters: [{name: proxy, cluster: {server: "http://127.0.0.1:%d"}}]
        """
            .formatted(port));
  }

  /** Moorgate's state in the namespace {@code moorgate}, reached under the RBAC that we ship. */
  public Site site(String yaml) {
    configure(namespace("moorgate"), yaml);
    kubectl("apply", "-f", "src/main/kubernetes/rbac.yaml").succeeds();
    return Site.inCluster(kubeconfigOf("moorgate", "moorgate"), "moorgate");
  }

  /** Registers the webhook with no CA: publishing that is Moorgate's job. */
  public void webhook(String url, String failurePolicy) {
    apply(
        """
        apiVersion: admissionregistration.k8s.io/v1
        kind: MutatingWebhookConfiguration
        metadata: {name: moorgate}
        webhooks:
          - name: inject.moorgate.io
            admissionReviewVersions: [v1]
            sideEffects: NoneOnDryRun
            reinvocationPolicy: IfNeeded
            clientConfig: {url: "%s"}
            failurePolicy: %s
            rules:
              - apiGroups: [""]
                apiVersions: [v1]
                operations: [CREATE, UPDATE]
                resources: [pods, serviceaccounts]
        """
            .formatted(url, failurePolicy));
  }

  /** Offers a folder as the one volume, since nothing here provisions any. */
  public void volume(Path folder) {
    volume("images", folder);
  }

  public void volume(String name, Path folder) {
    apply(
        """
        apiVersion: v1
        kind: PersistentVolume
        metadata: {name: %s}
        spec:
          capacity: {storage: 20Gi}
          accessModes: [ReadWriteOnce]
          local: {path: "%s"}
          nodeAffinity:
            required:
              nodeSelectorTerms:
                - matchExpressions: [{key: kubernetes.io/hostname, operator: Exists}]
        """
            .formatted(name, folder));
  }

  @Override
  public void close() {
    client.close();
    podLogs.close();
    script("down").succeeds();
  }
}
