package io.moorgate.e2e;

import static io.moorgate.e2e.Installed.HOST;
import static io.moorgate.e2e.Installed.IMAGE;
import static io.moorgate.e2e.Installed.patiently;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.batch.v1.Job;
import io.fabric8.kubernetes.api.model.batch.v1.JobBuilder;
import io.fabric8.kubernetes.client.dsl.Resource;
import io.moorgate.testbed.Cluster;
import io.moorgate.testbed.Daemon;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Images;
import io.moorgate.testing.Documents;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What operators and their tools do to an installation, on two real nodes. */
@Tag("extended")
class DayTwoIT {
  private static final String APP = HOST + "/shop/app:1";

  @TempDir static Path work;
  @AutoClose static final Installed installed = new Installed();
  static Cluster cluster;
  static String manifests;

  @BeforeAll
  static void start() {
    installed.prepare(work, Cluster::withTwoNodes);
    cluster = installed.cluster;
    manifests = Installed.manifests(IMAGE);
    installed.apply(manifests);
    installed.logIn();
    installed.crane("push", Images.busybox(work), APP).succeeds();
  }

  /** Prints the figures of docs/operation.md. */
  @Test
  void aDrainMovesTheRegistryWithoutWaitingForTheScheduler() {
    String node = registryPod().getSpec().getNodeName();
    Duration longest = Duration.ZERO;
    Instant start = Instant.now();
    Instant lastPull = start;
    try (Daemon drain =
        cluster.kubectl("drain", node, "--delete-emptydir-data", "--timeout=3m").start("drain")) {
      boolean pulled = false;
      while ((drain.process().isAlive() || !pulled)
          && start.plusSeconds(400).isAfter(Instant.now())) {
        pulled = installed.crane("manifest", APP).run().exitCode() == 0;
        if (pulled) {
          Duration gap = Duration.between(lastPull, Instant.now());
          longest = gap.compareTo(longest) > 0 ? gap : longest;
          lastPull = Instant.now();
        }
      }
      assertThat(drain.process().exitValue()).as(drain.log()).isZero();
      installed.awaitRollouts();
    } finally {
      cluster.kubectl("uncordon", node).succeeds();
    }

    Pod moved = registryPod();
    assertThat(moved.getSpec().getNodeName()).isNotEqualTo(node);
    assertThat(
            installed
                .inMoorgate("events", "--for", "pod/" + moved.getMetadata().getName())
                .succeeds())
        .contains("Scheduled")
        .doesNotContain("FailedScheduling");
    installed.crane("validate", "--remote", APP).succeeds();
    System.out.printf(
        "drain: the new Pod was ready after %d s; at most %d ms between two pulls%n",
        timeToReady(moved).toSeconds(), longest.toMillis());
  }

  @Test
  void aRolloutStaysOnTheNodeThatHasTheVolume() {
    String node = registryPod().getSpec().getNodeName();

    installed.inMoorgate("rollout", "restart", "deployment/moorgate-registry").succeeds();
    installed.awaitRollouts();

    assertThat(registryPod().getSpec().getNodeName()).isEqualTo(node);
  }

  @Test
  void aRegistryThatIsPutBackDuringACollectionStaysReadOnlyUntilItsEnd() {
    startPausedCollection("replaced");

    replaceRegistry(registryDeployment());

    assertThat(installed.crane("tag", APP, "during").fails()).contains("garbage is collected");
    assertThat(
            installed
                .inMoorgate("exec", "deployment/moorgate-registry", "--", "sh", "-c", "export")
                .succeeds())
        .contains("REGISTRY_STORAGE_MAINTENANCE_READONLY='{enabled: true}'");
    Disk.write(installed.volume.resolve("replaced"), "");
    installed.awaitCollection("replaced");
    pushesWork();
  }

  @Test
  void aCollectionStopsWhenTheRegistryIgnoresTheLock() {
    Resource<Job> job = startPausedCollection("overruled");
    ObjectNode released = registryDeployment();
    ((ObjectNode) released.at("/spec/template/spec/containers/0")).remove("envFrom");

    replaceRegistry(released);

    patiently().until(() -> job.require().getStatus().getFailed() != null);
    assertThat(installed.inMoorgate("logs", "job/overruled", "-c", "read-only").succeeds())
        .contains("stopping the collection: a registry Pod could accept pushes again");
    replaceRegistry(registryDeployment());
    pushesWork();
  }

  /** The real Job, whose collector only waits until the volume has a file of the Job's name. */
  private static Resource<Job> startPausedCollection(String name) {
    var batch = cluster.client().batch().v1();
    var cronJob = batch.cronjobs().inNamespace("moorgate").withName("moorgate-gc").require();
    var spec = cronJob.getSpec().getJobTemplate().getSpec();
    // It has the collector's place and probe, and so is ended as that would be.
    Container pause = spec.getTemplate().getSpec().getContainers().get(0);
    pause.setImage(Installed.REGISTRY_IMAGE);
    pause.setArgs(List.of());
    pause.setCommand(
        List.of("sh", "-c", "until [ -e /var/lib/registry/" + name + " ]; do sleep 0.2; done"));
    Resource<Job> job =
        batch
            .jobs()
            .inNamespace("moorgate")
            .resource(
                new JobBuilder()
                    .withNewMetadata()
                    .withName(name)
                    .endMetadata()
                    .withSpec(spec)
                    .build());
    job.create();
    var pods = cluster.client().pods().inNamespace("moorgate").withLabel("job-name", name);
    patiently()
        .until(
            () ->
                pods.list().getItems().stream()
                    .anyMatch(pod -> pod.getStatus().getPhase().equals("Running")));
    return job;
  }

  private static ObjectNode registryDeployment() {
    return (ObjectNode) Documents.of(manifests).only("Deployment", "moorgate-registry");
  }

  private static void replaceRegistry(ObjectNode deployment) {
    cluster.kubectl("replace", "-f", "-").input(deployment.toString()).succeeds();
    installed.awaitRollouts();
  }

  private static void pushesWork() {
    installed.crane("tag", APP, "after").succeeds();
    installed.crane("validate", "--remote", APP).succeeds();
    assertThat(installed.inMoorgate("get", "configmaps").succeeds()).doesNotContain("read-only");
  }

  private static Pod registryPod() {
    var pods = cluster.client().pods().inNamespace("moorgate");
    List<Pod> found =
        pods.withLabel("app.kubernetes.io/name", "moorgate-registry").list().getItems();
    assertThat(found).hasSize(1);
    return found.get(0);
  }

  private static Duration timeToReady(Pod pod) {
    String ready =
        pod.getStatus().getConditions().stream()
            .filter(condition -> condition.getType().equals("Ready"))
            .findFirst()
            .orElseThrow()
            .getLastTransitionTime();
    return Duration.between(
        Instant.parse(pod.getMetadata().getCreationTimestamp()), Instant.parse(ready));
  }
}
