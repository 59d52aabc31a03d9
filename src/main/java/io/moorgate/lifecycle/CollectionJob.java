package io.moorgate.lifecycle;

import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.api.model.OwnerReferenceBuilder;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodSpec;
import io.fabric8.kubernetes.api.model.batch.v1.CronJob;
import io.fabric8.kubernetes.api.model.batch.v1.Job;
import io.fabric8.kubernetes.api.model.batch.v1.JobCondition;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.dsl.Resource;
import io.moorgate.install.RegistryWorkload;
import io.moorgate.store.ClusterStore;
import io.moorgate.text.Failure;
import io.moorgate.threads.Threads;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/** Runs the installation's CronJob {@code moorgate-gc} now, and waits for it. */
public final class CollectionJob {
  public static final String DRY_RUN = "--dry-run";
  public static final String UNTAGGED = "--untagged";

  private static final String NAME = "moorgate-gc";
  private static final String COLLECTOR = "collect";

  /** The options that the collector takes. One that predates an option would ignore it. */
  private static final String OPTIONS = "moorgate.io/options";

  private static final Duration TIME_TO_START = Duration.ofMinutes(30);
  private static final Duration TIME_TO_COLLECT = Duration.ofDays(7);
  private static final Duration TIME_TO_ROLL_OUT = Duration.ofMinutes(5);

  private final KubernetesClient client;
  private final String namespace;
  private final Consumer<String> notes;

  public CollectionJob(ClusterStore store, Consumer<String> notes) {
    this.client = store.client();
    this.namespace = store.namespace();
    this.notes = notes;
  }

  /** Returns what the collector printed, once the registry takes pushes again. */
  public String run(List<String> options) {
    Job job = client.resource(jobOf(cronJob(options), options)).create();
    String name = job.getMetadata().getName();
    Resource<Job> live = client.resource(job);
    notes.accept("started the Job " + name + ", which goes on if you stop this command");
    String look = "; see `kubectl -n %s describe pod -l job-name=%s`".formatted(namespace, name);
    if (!Threads.await(TIME_TO_START, () -> end(live).isPresent() || collector(name).isPresent())) {
      throw new Failure("the collector has not started" + look);
    }
    Threads.await(TIME_TO_COLLECT, () -> end(live).isPresent());
    String said = collector(name).map(this::logOf).orElse("");
    if (!end(live).equals(Optional.of("Complete"))) {
      throw new Failure(("the collection failed" + look + "\n" + said).strip());
    }
    if (!options.contains(DRY_RUN) && !Threads.await(TIME_TO_ROLL_OUT, this::isRegistrySettled)) {
      notes.accept("the registry is still restarting, and may refuse pushes");
    }
    return said;
  }

  private CronJob cronJob(List<String> options) {
    CronJob found = client.batch().v1().cronjobs().inNamespace(namespace).withName(NAME).get();
    if (found == null) {
      throw new Failure(
          "there is no CronJob %s in %s; install with a registry and a --gc-schedule"
              .formatted(NAME, namespace));
    }
    String taken = found.getMetadata().getAnnotations().get(OPTIONS);
    for (String option : options) {
      if (taken == null) {
        throw new Failure("the CronJob " + NAME + " is too old for " + option + "; install again");
      }
      if (!taken.contains(option)) {
        throw new Failure(option + " does not work on a bucket; use `image delete --prune`");
      }
    }
    return found;
  }

  /** As {@code kubectl create job --from} makes it, so that the CronJob clears it away in time. */
  private Job jobOf(CronJob cronJob, List<String> options) {
    var job = new Job();
    ObjectMeta pattern = cronJob.getSpec().getJobTemplate().getMetadata();
    job.setMetadata(pattern != null ? pattern : new ObjectMeta());
    job.getMetadata().setNamespace(namespace);
    job.getMetadata().setGenerateName(NAME + "-");
    job.getMetadata()
        .setOwnerReferences(
            List.of(
                new OwnerReferenceBuilder()
                    .withApiVersion("batch/v1")
                    .withKind("CronJob")
                    .withName(NAME)
                    .withUid(cronJob.getMetadata().getUid())
                    .withController(true)
                    .build()));
    job.setSpec(cronJob.getSpec().getJobTemplate().getSpec());
    PodSpec pod = job.getSpec().getTemplate().getSpec();
    Container collector = pod.getContainers().get(0);
    collector.getArgs().addAll(options);
    if (options.contains(DRY_RUN)) {
      // The sidecar would restart the registry, and the probe is of the sidecar.
      pod.getInitContainers().removeIf(sidecar -> sidecar.getName().equals("read-only"));
      collector.setLivenessProbe(null);
    }
    return job;
  }

  private static Optional<String> end(Resource<Job> job) {
    return Optional.ofNullable(job.require().getStatus()).stream()
        .flatMap(status -> status.getConditions().stream())
        .map(JobCondition::getType)
        .filter(type -> type.equals("Complete") || type.equals("Failed"))
        .findFirst();
  }

  /** The Job's Pod, once its collector has started. */
  private Optional<Pod> collector(String job) {
    return client
        .pods()
        .inNamespace(namespace)
        .withLabel("job-name", job)
        .list()
        .getItems()
        .stream()
        .filter(
            pod ->
                pod.getStatus().getContainerStatuses().stream()
                    .anyMatch(container -> container.getState().getWaiting() == null))
        .findFirst();
  }

  private String logOf(Pod pod) {
    return client.pods().resource(pod).inContainer(COLLECTOR).getLog();
  }

  /** Whether the read-only Pods have all been replaced, and have gone. */
  private boolean isRegistrySettled() {
    var registry =
        client
            .apps()
            .deployments()
            .inNamespace(namespace)
            .withName(RegistryWorkload.NAME)
            .require();
    var pods =
        client.pods().inNamespace(namespace).withLabelSelector(registry.getSpec().getSelector());
    return ReadOnlyWindow.isRolledOut(registry)
        && pods.list().getItems().stream().noneMatch(Pod::isMarkedForDeletion);
  }
}
