package io.moorgate.e2e;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import io.fabric8.kubernetes.api.model.Pod;
import io.moorgate.testbed.CheckoutImages;
import io.moorgate.testbed.Cluster;
import io.moorgate.testbed.Daemon;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.IngressController;
import io.moorgate.testbed.Program;
import io.moorgate.testbed.Site;
import io.moorgate.testbed.TlsFiles;
import io.moorgate.text.Json;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Base64;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.awaitility.core.ConditionFactory;

/**
 * What {@code install} prints, running on a real node with images built from this checkout, and
 * reached through an Ingress over TLS.
 */
final class Installed implements AutoCloseable {
  static final String HOST = "registry.test";
  static final String IMAGE = "localhost/moorgate:1";
  static final String NEXT_IMAGE = "localhost/moorgate:2";
  static final String REGISTRY_IMAGE = "localhost/registry:3";

  Cluster cluster;
  TlsFiles tls;
  Path archive;
  Path volume;
  Daemon ingress;
  private Path work;

  /** Starts a node that has the images and a volume, and installs nothing yet. */
  void prepare(Path work) {
    prepare(work, Cluster::withNode);
  }

  void prepare(Path work, Supplier<Cluster> starter) {
    this.work = work;
    var building = CompletableFuture.supplyAsync(() -> CheckoutImages.moorgate(work, IMAGE));
    cluster = starter.get();
    tls = TlsFiles.issue(work, HOST, Cluster.HOST_ADDRESS);
    Cluster.script("trust", HOST, tls.ca(), Cluster.NODE_ADDRESS).succeeds();
    Cluster.script("load", CheckoutImages.registry(work, REGISTRY_IMAGE)).succeeds();
    volume = Disk.folder(work, "volume");
    cluster.volume(volume);
    archive = building.join();
    Cluster.script("load", archive).succeeds();
  }

  /** Gives the node the same image as {@link #NEXT_IMAGE}, to upgrade to. */
  void loadNextImage() {
    Path next = work.resolve("next.tar");
    Program.of(
            "skopeo",
            "copy",
            "docker-archive:" + archive,
            "docker-archive:" + next + ":" + NEXT_IMAGE)
        .succeeds();
    Cluster.script("load", next).succeeds();
  }

  static String manifests(String image, Object... options) {
    return Program.of(Site.PROGRAM, "install", "--host", HOST, "--image", image)
        .with("--registry-image", REGISTRY_IMAGE, "--kube-version", Cluster.VERSION)
        .with(options)
        .succeeds();
  }

  /** Returns once the registry answers at its host. */
  void apply(String manifests) {
    cluster.apply(manifests);
    awaitServing();
  }

  void awaitServing() {
    awaitRollouts();
    if (ingress == null) {
      ingress = IngressController.start(cluster, work, tls, "moorgate", "moorgate");
      // The node's proxy learns of a ready Pod a moment after the API server does.
      patiently()
          .untilAsserted(
              () -> Scenario.isRefused(crane("catalog", HOST).env("DOCKER_CONFIG", work)));
    }
  }

  /** Frees the node's port 443 until the next {@link #apply}. */
  void stopIngress() {
    if (ingress != null) {
      ingress.close();
      ingress = null;
    }
  }

  void uninstall(Object... options) {
    stopIngress();
    Site.inCluster(cluster.kubeconfig(), "moorgate").command("uninstall").with(options).succeeds();
  }

  /** Waits until the new Pods are ready and the old ones have gone. */
  void awaitRollouts() {
    inMoorgate("rollout", "status", "deployment", "--timeout=170s").succeeds();
    patiently()
        .until(
            () ->
                cluster.client().pods().inNamespace("moorgate").list().getItems().stream()
                    .noneMatch(Pod::isMarkedForDeletion));
  }

  /** Logs {@link #crane} in as the administrator. */
  void logIn() {
    logIn(HOST);
  }

  void logIn(String host) {
    String password =
        inMoorgate("get", "secret", "moorgate-users", "-o", "jsonpath={.data.admin-password}")
            .succeeds();
    crane("auth", "login", host, "-u", "admin", "--password-stdin")
        .input(new String(Base64.getDecoder().decode(password), UTF_8))
        .succeeds();
  }

  Program gc(Object... options) {
    return Site.inCluster(cluster.kubeconfig(), "moorgate").command("gc").with(options);
  }

  String startCollection(String job) {
    inMoorgate("create", "job", job, "--from=cronjob/moorgate-gc").succeeds();
    return job;
  }

  void awaitCollection(String name) {
    var job = cluster.client().batch().v1().jobs().inNamespace("moorgate").withName(name);
    patiently().until(() -> !job.require().getStatus().getConditions().isEmpty());
    assertThat(job.require().getStatus().getConditions().get(0).getType())
        .as(inMoorgate("logs", "job/" + name, "--all-containers").run().all())
        .isIn("SuccessCriteriaMet", "Complete");
    awaitRollouts();
  }

  Path layerOnVolume(String image) {
    return volume.resolve(layerPath(image));
  }

  String layerPath(String image) {
    JsonNode manifest = Json.parse(crane("manifest", image).succeeds().getBytes(UTF_8));
    String hex = manifest.at("/layers/0/digest").asText().substring("sha256:".length());
    return "docker/registry/v2/blobs/sha256/" + hex.substring(0, 2) + "/" + hex + "/data";
  }

  Program inMoorgate(Object... arguments) {
    return cluster.kubectl("-n", "moorgate").with(arguments);
  }

  /** A client that comes in by the host's name, and checks its certificate. */
  Program crane(Object... arguments) {
    return Cluster.script("run", "crane")
        .with(arguments)
        .env("SSL_CERT_FILE", tls.ca())
        .env("DOCKER_CONFIG", work.resolve("admin"));
  }

  static ConditionFactory patiently() {
    return await().atMost(Duration.ofMinutes(2)).pollInterval(Duration.ofMillis(500));
  }

  /** Leaves the cluster's events among the logs. */
  @Override
  public void close() {
    stopIngress();
    if (cluster != null) {
      Disk.write(
          Program.LOGS.resolve("events-" + work.getFileName() + ".log"),
          cluster.kubectl("events", "-A").run().all());
      cluster.close();
    }
  }
}
