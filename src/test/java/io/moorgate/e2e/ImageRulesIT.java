package io.moorgate.e2e;

import static io.moorgate.e2e.Installed.HOST;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.fabric8.kubernetes.api.model.Pod;
import io.moorgate.testbed.Cluster;
import io.moorgate.testbed.Daemon;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Distribution;
import io.moorgate.testbed.Images;
import io.moorgate.testbed.Pods;
import io.moorgate.testbed.Ports;
import io.moorgate.testbed.Program;
import io.moorgate.testbed.Site;
import io.moorgate.testbed.TlsFiles;
import io.moorgate.text.Json;
import io.moorgate.text.Template;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.awaitility.core.ConditionFactory;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;
import org.mindrot.jbcrypt.BCrypt;

/**
 * An installation with a mirror and image rules on a real node, as one part after another fails.
 */
@Tag("e2e")
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class ImageRulesIT {

  private static final String PUBLIC = "upstream.test:5000/tools/busybox:1";
  private static final String MIRRORED = HOST + "/upstream.test-5000/tools/busybox:1";
  private static final String PRIVATE = HOST + "/shop/app:1";
  private static final String FORBIDDEN = "upstream.test:5000/games/busybox:1";
  private static final String MIRROR = "moorgate-mirror";
  private static final String SERVICE = MIRROR + "-upstream-test-5000";
  private static final String OPT_IN = "moorgate.io/images=true";
  private static final String PASSWORD = "only for the mirror";

  /** What Pod Security asks for in Moorgate's namespace. */
  private static final String RESTRICTED =
      """
      [{"op": "add", "path": "/spec/containers/0/securityContext", "value": {
        "runAsNonRoot": true, "allowPrivilegeEscalation": false,
        "capabilities": {"drop": ["ALL"]}, "seccompProfile": {"type": "RuntimeDefault"}}}]
      """;

  @TempDir static Path work;
  static Cluster cluster;
  static Pods pods;
  static TlsFiles tls;
  static Path busybox;
  @AutoClose static Daemon upstream;
  @AutoClose static final Installed installed = new Installed();

  @BeforeAll
  static void start() {
    installed.prepare(work);
    cluster = installed.cluster;
    tls = installed.tls;
    pods = new Pods(cluster);
    busybox = Images.busybox(work);
    String address = Cluster.HOST_ADDRESS + ":" + Ports.free();
    startUpstream(address);

    install(address);
    cluster.namespace("shop", OPT_IN);
    for (String spared : List.of("kube-system", "moorgate")) {
      cluster.kubectl("label", "namespace", spared, OPT_IN).succeeds();
    }
  }

  private static void startUpstream(String address) {
    Path home = Disk.folder(work, "upstream");
    Path users =
        Disk.write(
            home.resolve("htpasswd"), "mirror:" + BCrypt.hashpw(PASSWORD, BCrypt.gensalt(4)));
    String config =
        """
        version: 0.1
        storage: {inmemory: {}}
        auth: {htpasswd: {realm: upstream, path: "%s"}}
        http: {addr: "%s", tls: {certificate: "%s", key: "%s"}}
        """
            .formatted(users, address, tls.certificate(), tls.key());
    upstream =
        Distribution.V3
            .serve(Disk.write(home.resolve("config.yml"), config))
            .start("upstream")
            .awaitLog("listening on");
    Scenario.isRefused(installed.crane("catalog", address));
    installed
        .crane("auth", "login", address, "-u", "mirror", "--password-stdin")
        .input(PASSWORD)
        .succeeds();
    installed.crane("push", busybox, address + "/tools/busybox:1").succeeds();
  }

  private static void install(String upstreamAddress) {
    cluster.namespace("moorgate");
    cluster.apply(
        """
        apiVersion: v1
        kind: Secret
        metadata: {name: moorgate-mirrors, namespace: moorgate}
        stringData: {upstream.test-5000.username: mirror, upstream.test-5000.password: "%s"}
        """
            .formatted(PASSWORD));

    String config =
        """
        host: %s
        mirrors:
          upstream.test:5000: {url: "https://%s", ca: %s}
        images:
          allow: ["%s/shop/*", "upstream.test:5000/tools/*"]
        """
            .formatted(HOST, upstreamAddress, Template.yaml(Disk.read(tls.ca())), HOST);
    Path file = Disk.write(work.resolve("moorgate.yaml"), config);
    cluster.volume("cache", Disk.folder(work, "cache"));
    installed.apply(
        Installed.manifests(Installed.IMAGE, "--config", file, "--mirror-storage-size", "1Gi")
            .replace("replicas: 2", "replicas: 1"));
    awaitMirror();
    installed.logIn();
  }

  @Test
  @Order(1)
  void aPodIsRewrittenAndPullsThroughTheMirror() {
    patiently()
        .untilAsserted(() -> assertThat(tryPod("shop", PUBLIC).run().all()).isEqualTo(MIRRORED));

    Pod pod = run("first", PUBLIC);

    assertThat(pod.getSpec().getContainers().get(0).getImage()).isEqualTo(MIRRORED);
    assertThat(pod.getMetadata().getAnnotations())
        .containsEntry("moorgate.io/original-images", Json.object().put("app", PUBLIC).toString());
  }

  @Test
  @Order(2)
  void theMirrorGivesNothingWithoutALogin() {
    String service =
        installed
            .inMoorgate("get", "service", SERVICE, "-o", "jsonpath={.spec.clusterIP}")
            .succeeds();
    String pod =
        installed
            .inMoorgate(
                "get",
                "pods",
                "-l",
                "app.kubernetes.io/name=" + MIRROR,
                "-o",
                "jsonpath={.items[0].status.podIP}")
            .succeeds();

    for (String address : List.of(service, pod)) {
      assertThat(curl(address + ":8080/v2/upstream.test-5000/tools/busybox/manifests/1").fails())
          .contains("error: 401");
      assertThat(curl(address + ":8080/v2/tools/busybox/manifests/1").fails())
          .contains("error: 404");
    }
    assertThat(curl(pod + ":8080/token").fails()).contains("error: 404");
  }

  @Test
  @Order(3)
  void aForbiddenImageIsRefusedHoweverItComes() {
    for (Program attempt :
        List.of(
            tryPod("shop", FORBIDDEN),
            cluster.kubectl("-n", "shop", "set", "image", "pod/first", "app=" + FORBIDDEN),
            debug(FORBIDDEN))) {
      assertThat(attempt.fails()).contains("games/busybox:1", "matches nothing in images.allow");
    }
  }

  @Test
  @Order(3)
  void anAllowedEphemeralContainerIsRewritten() {
    debug(PUBLIC).succeeds();

    assertThat(
            cluster
                .client()
                .pods()
                .inNamespace("shop")
                .withName("first")
                .require()
                .getSpec()
                .getEphemeralContainers())
        .extracting("image")
        .containsExactly(MIRRORED);
  }

  @Test
  @Order(3)
  void otherNamespacesAreLeftAlone() {
    for (String namespace : List.of("default", "kube-system", "moorgate")) {
      assertThat(tryPod(namespace, FORBIDDEN).succeeds()).isEqualTo(FORBIDDEN);
    }
  }

  @Test
  @Order(4)
  void aPodPullsAgainOnceTheUpstreamHasStoppedAndTheMirrorIsReplaced() {
    installed.crane("validate", "--remote", MIRRORED).succeeds();
    upstream.kill();
    installed.inMoorgate("delete", "pod", MIRROR + "-0").succeeds();
    awaitMirror();
    patiently()
        .untilAsserted(() -> assertThat(tryPod("shop", PUBLIC).succeeds()).isEqualTo(MIRRORED));

    assertThat(run("second", PUBLIC).getSpec().getContainers().get(0).getImage())
        .isEqualTo(MIRRORED);
    // The node still has the layer, so another client fetches that.
    installed.crane("validate", "--remote", MIRRORED).succeeds();
  }

  @Test
  @Order(5)
  void withoutTheMirrorImagesAreLeftAloneAndThePrivateRegistryWorks() {
    installed.inMoorgate("scale", "statefulset", MIRROR, "--replicas=0").succeeds();

    patiently()
        .untilAsserted(() -> assertThat(tryPod("shop", PUBLIC).succeeds()).isEqualTo(PUBLIC));
    assertThat(doctor().fails()).contains("the StatefulSet moorgate-mirror is scaled to 0");
    installed.crane("push", busybox, PRIVATE).succeeds();
    run("private", PRIVATE);
  }

  @Test
  @Order(6)
  void withNoReplicaOnlyNewImagesOfNamespacesThatOptedInAreRefused() {
    installed.inMoorgate("scale", "deployment", "moorgate", "--replicas=0").succeeds();

    patiently()
        .untilAsserted(
            () ->
                assertThat(tryPod("shop", PRIVATE).fails())
                    .contains("failed calling webhook \"images.moorgate.io\""));
    for (String namespace : List.of("default", "kube-system", "moorgate")) {
      tryPod(namespace, FORBIDDEN).succeeds();
    }
    cluster.kubectl("-n", "shop", "label", "pod", "first", "still=editable").succeeds();
  }

  @Test
  @Order(7)
  void anUninstallLiftsTheRulesAndRemovesTheMirror() {
    installed.uninstall();

    assertThat(tryPod("shop", FORBIDDEN).succeeds()).isEqualTo(FORBIDDEN);
    assertThat(
            installed
                .inMoorgate("get", "deployments,statefulsets,services", "-o", "name")
                .succeeds())
        .isEmpty();
  }

  private static void awaitMirror() {
    installed.inMoorgate("rollout", "status", "statefulset", MIRROR, "--timeout=170s").succeeds();
  }

  private static Program doctor() {
    return Site.inCluster(cluster.kubeconfig(), "moorgate").command("doctor");
  }

  /** Runs a Pod, whose first pull must succeed. */
  private static Pod run(String name, String image) {
    Pod pod = cluster.client().resource(Pods.pulling("shop", name, image).build()).create();
    pods.awaitRunning(pod);
    patiently().until(() -> pods.pulled("shop").contains("shop/" + name));
    assertThat(pods.failedPulls("shop")).isEmpty();
    return pod;
  }

  /** Has a Pod admitted but not stored, and prints its image. */
  private static Program tryPod(String namespace, String image) {
    return cluster
        .kubectl("-n", namespace, "run", "trial", "--image", image, "--dry-run=server")
        .with("--override-type=json", "--overrides", RESTRICTED)
        .with("-o", "jsonpath={.spec.containers[0].image}");
  }

  private static Program debug(String image) {
    return cluster.kubectl("-n", "shop", "debug", "first", "--profile=baseline", "--image", image);
  }

  private static Program curl(String target) {
    return Cluster.script(
        "run", "curl", "-fsS", "--noproxy", "*", "--max-time", "10", "http://" + target);
  }

  private static ConditionFactory patiently() {
    return await().atMost(Duration.ofMinutes(1)).pollInterval(Duration.ofMillis(500));
  }
}
