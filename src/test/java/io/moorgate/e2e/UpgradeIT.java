package io.moorgate.e2e;

import static io.moorgate.e2e.Installed.HOST;
import static io.moorgate.e2e.Installed.IMAGE;
import static io.moorgate.e2e.Installed.REGISTRY_IMAGE;
import static io.moorgate.e2e.Installed.patiently;
import static org.assertj.core.api.Assertions.assertThat;

import io.fabric8.kubernetes.api.model.Pod;
import io.moorgate.testbed.CheckoutImages;
import io.moorgate.testbed.Cluster;
import io.moorgate.testbed.Daemon;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Distribution;
import io.moorgate.testbed.Images;
import io.moorgate.testbed.NginxImage;
import io.moorgate.testbed.Pods;
import io.moorgate.testbed.Ports;
import io.moorgate.testbed.Program;
import io.moorgate.testbed.Release;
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

/** From the last release, with its own manifests and image, to this checkout, on a real node. */
@Tag("extended")
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class UpgradeIT {
  private static final String RELEASED_IMAGE = "localhost/moorgate:released";
  private static final String APP = HOST + "/shop/app:1";
  private static final String MIRRORED = HOST + "/vendor.test/tools/busybox:1";
  private static final String OLD_MIRROR = "moorgate-mirror-vendor-test";
  private static final String ACCOUNT =
      """
      apiVersion: v1
      kind: ServiceAccount
      metadata: {name: app, namespace: shop}
      imagePullSecrets: [{name: own}]
      """;

  @TempDir static Path work;
  @AutoClose static final Installed installed = new Installed();
  @AutoClose static Daemon vendor;
  static Path config;
  static Cluster cluster;
  static Pods pods;

  @BeforeAll
  static void installTheReleaseInAClusterThatIsInUse() {
    installed.prepare(work);
    cluster = installed.cluster;
    pods = new Pods(cluster);
    Cluster.script("load", CheckoutImages.released(work, RELEASED_IMAGE)).succeeds();
    cluster.namespace("shop");
    applyAccount().succeeds();

    Cluster.script("load", NginxImage.build(work, "localhost/nginx:1")).succeeds();
    config =
        Disk.write(
            work.resolve("moorgate.yaml"),
            "host: %s\nmirrors: {vendor.test: {url: 'http://%s'}}".formatted(HOST, startVendor()));
    installed.apply(
        Program.of(Release.PROGRAM, "install", "--config", config, "--image", RELEASED_IMAGE)
            .with("--nginx-image", "localhost/nginx:1")
            .with("--registry-image", REGISTRY_IMAGE)
            .succeeds());

    installed.logIn();
    installed.crane("push", Images.busybox(work), APP).succeeds();
    patiently().until(() -> new Tenant(cluster, "shop").references("app").contains("moorgate"));
    assertThat(applyAccount().with("--dry-run=server").fails())
        .as("the release has taken the field from its owner")
        .contains("conflict", ".imagePullSecrets");
  }

  private static String startVendor() {
    String address = Cluster.HOST_ADDRESS + ":" + Ports.free();
    String settings = "{version: 0.1, storage: {inmemory: {}}, http: {addr: '%s'}}";
    vendor =
        Distribution.V3
            .serve(Disk.write(work.resolve("vendor.yml"), settings.formatted(address)))
            .start("vendor")
            .awaitLog("listening on");
    installed
        .crane("push", "--insecure", Images.busybox(work), address + "/tools/busybox:1")
        .succeeds();
    return address;
  }

  @Test
  @Order(1)
  void podsOfOldAndNewNamespacesPullThroughoutAndNoUserOrKeyChanges() {
    assertThat(new Observations(installed).replicaImages())
        .containsExactly(RELEASED_IMAGE, RELEASED_IMAGE);
    List<String> state = state();
    int logged = installed.ingress.log().length();

    try (var traffic = new Traffic(UpgradeIT::runAPod)) {
      traffic.awaitRound();
      String manifests = Installed.manifests(IMAGE, "--config", config);
      cluster
          .kubectl("apply", "-f", "-", "-l", "app.kubernetes.io/name=moorgate-mirror")
          .input(manifests)
          .succeeds();
      installed.awaitRollouts();
      installed.apply(manifests);
      traffic.awaitRound();
      installed
          .inMoorgate("delete", "deployment,configmap,networkpolicy", OLD_MIRROR)
          .with("--ignore-not-found")
          .succeeds();
      installed.awaitRollouts();
      traffic.awaitRound();
    }

    assertThat(new Observations(installed).replicaImages()).containsExactly(IMAGE, IMAGE);
    assertThat(pods.pulled("shop")).contains("shop/pull-0", "shop-1/pull-1").hasSizeGreaterThan(4);
    assertThat(pods.failedPulls("shop")).isEmpty();
    assertThat(installed.ingress.log().substring(logged))
        .as("a retry would hide a loss from the kubelet")
        .doesNotContain("upstream");
    assertThat(state()).containsAll(state);
    assertThat(installed.inMoorgate("logs", "deployment/moorgate-mirror").succeeds())
        .contains("\"door\":\"mirror\"", "access.granted");
    installed.crane("tag", APP, "2").succeeds();
  }

  @Test
  @Order(2)
  void aServiceAccountThatTheReleasePatchedIsItsOwnersToApplyAgain() {
    patiently().untilAsserted(() -> applyAccount().succeeds());

    pods.run(
        Pods.pulling("shop", "applied", APP)
            .editSpec()
            .withServiceAccountName("app")
            .endSpec()
            .build());
    assertThat(new Tenant(cluster, "shop").references("app")).contains("own");
    applyAccount().succeeds();
  }

  /** By turns in a namespace that the release served, and in one that is made for the Pod. */
  private static void runAPod(int round) {
    String namespace = round % 2 == 0 ? "shop" : cluster.namespace("shop-" + round);
    Pod pod = Pods.pulling(namespace, "pull-" + round, APP).build();
    pods.run(pod);
    cluster.client().resource(pod).delete();
    installed.crane("validate", "--remote", MIRRORED).succeeds();
  }

  private static Program applyAccount() {
    return cluster
        .kubectl("apply", "--server-side", "--field-manager=gitops", "-f", "-")
        .input(ACCOUNT);
  }

  /** Tells whether a user, key or certificate has changed, without showing one. */
  private static List<String> state() {
    return cluster.client().secrets().inNamespace("moorgate").list().getItems().stream()
        .map(secret -> secret.getMetadata().getName() + " " + secret.getData().hashCode())
        .toList();
  }
}
