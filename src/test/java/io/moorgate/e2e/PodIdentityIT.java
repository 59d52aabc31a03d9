package io.moorgate.e2e;

import static io.moorgate.e2e.Installed.HOST;
import static io.moorgate.e2e.Installed.patiently;
import static org.assertj.core.api.Assertions.assertThat;

import io.fabric8.kubernetes.api.model.Pod;
import io.moorgate.testbed.Cluster;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Images;
import io.moorgate.testbed.Pods;
import io.moorgate.testbed.Program;
import io.moorgate.testbed.Site;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;

/**
 * A kubelet with a node's own identity runs the credential provider, and there is no pull Secret.
 */
@Tag("e2e")
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class PodIdentityIT {
  private static final String CONFIG =
      """
      host: registry.test
      pullSecrets: {exclude: ["*"]}
      serviceAccounts: {pullAsNamespace: true}
      rules:
        - {subjects: [user:admin, serviceaccount:shop/payments], actions: [pull, push], repositories: ["**"]}
        - {subjects: ["namespace:*"], actions: [pull], repositories: ["${namespace}/common"]}
      """;
  private static final String PAYMENTS = HOST + "/shop/payments:1";
  private static final String COMMON = HOST + "/shop/common:1";

  @TempDir static Path work;
  @AutoClose static final Installed installed = new Installed();
  static Cluster cluster;
  static Pods pods;
  static Path busybox;

  @BeforeAll
  static void start() throws IOException {
    installed.prepare(work);
    cluster = installed.cluster;
    pods = new Pods(cluster);
    Path config = Disk.write(work.resolve("moorgate.yaml"), CONFIG);
    installed.apply(Installed.manifests(Installed.IMAGE, "--config", config, "--replicas", 1));
    installed.logIn();
    busybox = Images.busybox(work);
    installed.crane("push", busybox, COMMON).succeeds();
    // The kubelet keeps its record by the image's ID, so this one needs its own.
    installed.crane("mutate", COMMON, "--label", "app=payments", "--tag", PAYMENTS).succeeds();
    cluster.namespace("shop");
    for (String account : List.of("payments", "neighbour")) {
      cluster.kubectl("-n", "shop", "create", "serviceaccount", account).succeeds();
    }

    Path programs = Disk.folder(work, "providers");
    Files.createSymbolicLink(programs.resolve("moorgate"), Site.PROGRAM);
    Path provider = Disk.write(work.resolve("provider.yaml"), printed("provider"));
    Cluster.script("credential-provider", provider, programs).succeeds();
  }

  @Test
  @Order(1)
  void theDoctorFindsTheMissingRightAndThenFollowsThePull() {
    assertThat(doctor("shop/payments").fails())
        .containsPattern("FAIL +kubelet .*\n.*config kubelet");

    cluster.apply(printed("rbac"));

    patiently().untilAsserted(() -> doctor("shop/payments").succeeds());
    assertThat(doctor("shop/neighbour").fails()).containsPattern("FAIL +manifest +no rule");
  }

  @Test
  @Order(2)
  void oneAccountsPodRunsAndItsNeighboursCannotPullEvenWhatIsOnTheNode() {
    pods.run(pod("first", "payments", PAYMENTS, "IfNotPresent"));
    pods.run(pod("again", "payments", PAYMENTS, "Never"));

    for (String policy : List.of("Always", "IfNotPresent")) {
      String name = "denied-" + policy.length();
      Pod pod = cluster.client().resource(pod(name, "neighbour", PAYMENTS, policy)).create();
      patiently()
          .until(
              () ->
                  pods.failedPulls("shop").stream()
                      .anyMatch(event -> event.startsWith("shop/" + name)));
      assertThat(cluster.client().resource(pod).require().getStatus().getPhase())
          .isEqualTo("Pending");
    }
    assertThat(
            cluster.kubectl("get", "secrets", "-A", "-o", "jsonpath={.items[*].type}").succeeds())
        .doesNotContain("dockerconfig");
    assertThat(cluster.kubectl("-n", "shop", "get", "pods", "-o", "json").succeeds())
        .doesNotContain("imagePullSecrets");
  }

  @Test
  @Order(3)
  void anyAccountPullsWhatItsNamespaceMay() {
    pods.run(pod("common", "neighbour", COMMON, "Always"));
  }

  @Test
  @Order(3)
  void neitherTheKubeletsTokenNorTheNamespacesRuleLetsAnyonePush() {
    as("payments", HOST, "tag", PAYMENTS, "2").succeeds();

    Scenario.isRefused(as("payments", "pull." + HOST, "tag", PAYMENTS, "3"));
    as("neighbour", HOST, "digest", COMMON).succeeds();
    Scenario.isRefused(as("neighbour", HOST, "tag", COMMON, "2"));
  }

  private static Program as(String account, String audience, Object... arguments) {
    Path logins = Disk.folder(work, account);
    installed
        .crane("auth", "login", HOST, "-u", "serviceaccount", "--password-stdin")
        .env("DOCKER_CONFIG", logins)
        .input(
            cluster
                .kubectl("-n", "shop", "create", "token", account, "--audience", audience)
                .succeeds())
        .succeeds();
    return installed.crane(arguments).env("DOCKER_CONFIG", logins);
  }

  private static Pod pod(String name, String account, String image, String pullPolicy) {
    return Pods.pulling("shop", name, image)
        .editSpec()
        .withServiceAccountName(account)
        .editFirstContainer()
        .withImagePullPolicy(pullPolicy)
        .endContainer()
        .endSpec()
        .build();
  }

  private static String printed(String part) {
    return Site.inCluster(cluster.kubeconfig(), "moorgate")
        .command("config", "kubelet", "--only", part)
        .succeeds();
  }

  private static Program doctor(String account) {
    return Cluster.script("run", Site.PROGRAM, "doctor", "--namespace", "moorgate")
        .with("--ca-file", installed.tls.ca(), "--service-account", account, PAYMENTS);
  }
}
