package io.moorgate.e2e;

import static io.moorgate.e2e.Installed.HOST;
import static io.moorgate.e2e.Installed.IMAGE;
import static io.moorgate.e2e.Installed.NEXT_IMAGE;
import static io.moorgate.e2e.Installed.patiently;
import static io.moorgate.e2e.Observations.APP;
import static io.moorgate.e2e.Observations.EVERY_KIND;
import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.testbed.Cluster;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Helm;
import io.moorgate.testbed.Http;
import io.moorgate.testbed.Images;
import io.moorgate.testbed.NativeExecutable;
import io.moorgate.testbed.Ports;
import io.moorgate.testbed.Program;
import io.moorgate.testbed.TraefikController;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;

/** The life of one installation on a real node, in order, with images built from this checkout. */
@Tag("e2e")
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class InstallIT {

  @TempDir static Path work;
  @AutoClose static final Installed installed = new Installed();
  static Cluster cluster;
  static Observations observed;
  static Path busybox;
  static String s3Endpoint;

  @BeforeAll
  static void start() {
    installed.prepare(work);
    cluster = installed.cluster;
    observed = new Observations(installed);
    busybox = Images.busybox(work);
    install(IMAGE);
    installed.logIn();
  }

  @Test
  @Order(1)
  void theImageServesAloneFromItsAotCacheAndWarnsOfNothing() {
    // With AOTMode=on, a runtime that cannot map the cache does not start.
    cluster.apply(
        """
        apiVersion: v1
        kind: Pod
        metadata: {name: alone, namespace: default}
        spec:
          restartPolicy: Never
          securityContext: {runAsNonRoot: true}
          containers:
            - name: moorgate
              image: %s
              args: [serve, --dir, /var/lib/moorgate]
              env: [{name: JAVA_TOOL_OPTIONS, value: "-XX:AOTMode=on"}]
              resources: {limits: {memory: 256Mi}}
        """
            .formatted(IMAGE));

    Program log = cluster.kubectl("logs", "alone");
    patiently().untilAsserted(() -> assertThat(log.run().all()).contains("Moorgate listens"));
    assertThat(log.succeeds()).doesNotContainIgnoringCase("warn");
    // Only a JVM reports that it picked the option up.
    assertThat(log.succeeds().contains("-XX:AOTMode=on")).isEqualTo(!NativeExecutable.UNDER_TEST);
    cluster.kubectl("delete", "pod", "alone").succeeds();
  }

  @Test
  @Order(2)
  void aDryCollectionSucceedsBeforeAnythingIsPushed() {
    assertThat(installed.gc("--dry-run").succeeds()).contains("would free 0 B");
  }

  @Test
  @Order(3)
  void aPodInANewNamespaceRunsWhatTheAdministratorPushed() {
    installed.crane("push", busybox, APP).succeeds();

    observed.runInNewNamespace("shop");
    Scenario.isRefused(
        installed.crane("manifest", APP).env("DOCKER_CONFIG", Disk.folder(work, "stranger")));
  }

  @Test
  @Order(4)
  void applyingAgainWritesNothing() {
    Program versions =
        installed.inMoorgate(
            "get", "secrets," + EVERY_KIND, "-o", "jsonpath={.items[*].metadata.resourceVersion}");
    String before = versions.succeeds();

    install(IMAGE);

    assertThat(versions.succeeds()).isEqualTo(before);
  }

  @Test
  @Order(5)
  void traefikServesTheIngressOverTlsOnlyAndTakesSlowUploadsAsAdvised() {
    try (var traefik = UnderTraefik.ingress(installed)) {
      traefik.awaitTlsOnly();
      assertThat(traefik.notesOfInstall()).contains(TraefikController.NO_READ_TIMEOUT);

      var advised = traefik.pushSlowly(HOST);
      var byDefault = traefik.pushSlowly(HOST + ":" + TraefikController.PORT_WITH_DEFAULTS);
      observed.runInNewNamespace("traefik-ingress");

      assertThat(advised.join().exitCode()).as(advised.join().all()).isZero();
      assertThat(byDefault.join().exitCode()).isNotZero();
      assertThat(byDefault.join().err()).contains("/blobs/uploads/");
    }
  }

  @Test
  @Order(6)
  void traefikServesAGatewayOnAnotherPortAndARouteOnTheNamedListenerOnly() {
    try (var traefik = UnderTraefik.gateway(installed)) {
      traefik.apply("--gateway-class=traefik", "--gateway-port=" + TraefikController.GATEWAY_PORT);
      traefik.awaitTlsOnly();
      installed.crane("push", Images.random(work, 3_000_000), HOST + "/shop/routed:1").succeeds();
      observed.runInNewNamespace("traefik-gateway");

      traefik.replaceGatewayWithSharedOne();
      traefik.apply("--gateway=moorgate/shared");
      traefik.awaitPlainHttp();
      traefik.apply("--gateway=moorgate/shared", "--gateway-listener=websecure");
      traefik.awaitTlsOnly();
    }
  }

  @Test
  @Order(7)
  void aRollingRestartLosesNoPull() {
    List<String> before = observed.serverPods();

    observed.underPulls(
        "restart",
        () -> {
          installed.inMoorgate("rollout", "restart", "deployment").succeeds();
          installed.awaitRollouts();
        });

    assertThat(observed.serverPods()).hasSize(3).doesNotContainAnyElementsOf(before);
  }

  @Test
  @Order(8)
  void anUpgradeLosesNoPullUserOrKey() {
    installed.loadNextImage();
    String before = observed.secrets();

    observed.underPulls("upgrade", () -> install(NEXT_IMAGE));

    assertThat(observed.replicaImages()).containsExactly(NEXT_IMAGE, NEXT_IMAGE);
    assertThat(observed.secrets()).isEqualTo(before);
  }

  @Test
  @Order(9)
  void garbageCollectionFreesADeletedImageAndHoldsBackOnlyPushes() {
    Path old = Images.random(work, 3_000_000);
    String name = installed.crane("push", old, HOST + "/shop/old:1").succeeds().strip();
    Path layer = installed.layerOnVolume(name);
    installed.crane("delete", HOST + "/shop/old:1").succeeds();
    assertThat(installed.gc("--untagged", "--dry-run").succeeds()).contains("would free 3.0 MB");
    assertThat(layer).exists();

    observed.underPulls(
        "collection",
        () -> {
          var said = CompletableFuture.supplyAsync(installed.gc("--untagged")::succeeds);
          var tag = new AtomicInteger();
          patiently()
              .untilAsserted(
                  () ->
                      assertThat(
                              installed.crane("tag", APP, "t" + tag.incrementAndGet()).run().all())
                          .contains("read-only while garbage is collected"));
          assertThat(said.join()).contains("deleted shop/old@", "freed 3.0 MB");
        });

    assertThat(layer).doesNotExist();
    installed.crane("validate", "--remote", APP).succeeds();
    installed.crane("push", old, HOST + "/shop/old:2").succeeds();
    assertThat(layer).exists();
  }

  @Test
  @Order(10)
  void anUninstallKeepsTheDataAndAReinstallFindsIt() {
    String before = observed.secrets();

    installed.uninstall();

    assertThat(observed.leftovers())
        .containsExactlyInAnyOrder(
            "namespace/moorgate",
            "configmap/moorgate",
            "configmap/moorgate-registry",
            "persistentvolumeclaim/moorgate-registry");
    observed.podsNeedNothingOfMoorgate("after-uninstall");

    install(NEXT_IMAGE);

    assertThat(observed.secrets()).isEqualTo(before);
    installed.crane("validate", "--remote", APP).succeeds();
    observed.runInNewNamespace("reinstalled");
  }

  @Test
  @Order(11)
  void deletingTheDataLeavesNothing() {
    installed.uninstall("--delete-data");

    patiently().untilAsserted(() -> assertThat(observed.leftovers()).isEmpty());
    observed.podsNeedNothingOfMoorgate("after-deletion");
  }

  @Test
  @Order(12)
  void theS3VariantKeepsImagesInTheBucketAndCollectsGarbageThere() {
    String address = Cluster.HOST_ADDRESS + ":" + Ports.free();
    s3Endpoint = "http://" + address;
    try (var unused =
        Program.of("gofakes3", "-backend", "memory", "-host", address, "-initialbucket", "images")
            .start("s3")
            .awaitLog("using port")) {
      cluster.namespace("moorgate");
      installed
          .inMoorgate("create", "secret", "generic", "moorgate-s3")
          .with("--from-literal=AWS_ACCESS_KEY_ID=id", "--from-literal=AWS_SECRET_ACCESS_KEY=key")
          .succeeds();
      install(IMAGE, "--s3-bucket", "images", "--s3-endpoint", s3Endpoint);
      installed.logIn();

      installed.crane("push", busybox, APP).succeeds();
      String old =
          installed
              .crane("push", Images.random(work, 12_000_000), HOST + "/shop/old:1")
              .succeeds()
              .strip();
      String garbage = installed.layerPath(old);
      assertThat(Http.PLAIN.get(s3Endpoint + "/images").body())
          .contains(installed.layerPath(APP), garbage);
      installed.crane("delete", old).succeeds();
      assertThat(installed.gc("--untagged").fails()).contains("does not work on a bucket");
      assertThat(installed.gc("--dry-run").succeeds()).isEqualTo("would free 3 blobs\n");
      assertThat(installed.gc().succeeds()).isEqualTo("freed 3 blobs\n");

      assertThat(Http.PLAIN.get(s3Endpoint + "/images").body())
          .contains(installed.layerPath(APP))
          .doesNotContain(garbage);
      observed.runInNewNamespace("from-bucket");
    }
  }

  @Test
  @Order(13)
  void helmTakesThatOverAndRemovesIt() {
    List<String> before = observed.serverPods();
    var release = new HelmRelease(Helm.V4, installed, "moorgate");

    release
        .install("--take-ownership", "--set", "s3.bucket=images,s3.endpoint=" + s3Endpoint)
        .succeeds();

    assertThat(observed.serverPods()).isEqualTo(before);
    release.uninstall();
    assertThat(observed.leftovers())
        .containsExactlyInAnyOrder("namespace/moorgate", "configmap/moorgate");
    observed.podsNeedNothingOfMoorgate("after-helm");
  }

  private static void install(String image, Object... options) {
    installed.apply(Installed.manifests(image, options));
  }
}
