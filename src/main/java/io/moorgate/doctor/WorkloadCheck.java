package io.moorgate.doctor;

import static java.util.Comparator.comparing;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import io.fabric8.kubernetes.api.model.ContainerStatus;
import io.fabric8.kubernetes.api.model.Event;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.LabelSelector;
import io.fabric8.kubernetes.api.model.PersistentVolumeClaim;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.apps.Deployment;
import io.fabric8.kubernetes.api.model.apps.DeploymentCondition;
import io.fabric8.kubernetes.api.model.apps.StatefulSet;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.moorgate.install.Installation;
import io.moorgate.store.ClusterStore;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/** The links "volume" and "pods": whether what {@code install} made has come up. */
record WorkloadCheck(ClusterStore cluster) {
  Optional<Finding<String>> claims() {
    return firstFault(installed(PersistentVolumeClaim.class), "bound", this::unbound);
  }

  Optional<Finding<String>> pods() {
    List<HasMetadata> workloads = new ArrayList<>(installed(Deployment.class));
    workloads.addAll(installed(StatefulSet.class));
    return firstFault(workloads, "ready", workload -> unready(workload, Replicas.of(workload)));
  }

  /** What a Deployment and a StatefulSet have in common. */
  private record Replicas(int wanted, int ready, LabelSelector selector, Optional<String> refusal) {
    static Replicas of(HasMetadata workload) {
      if (workload instanceof StatefulSet set) {
        return new Replicas(
            set.getSpec().getReplicas(),
            requireNonNullElse(set.getStatus().getReadyReplicas(), 0),
            set.getSpec().getSelector(),
            Optional.empty());
      }
      var deployment = (Deployment) workload;
      return new Replicas(
          deployment.getSpec().getReplicas(),
          requireNonNullElse(deployment.getStatus().getReadyReplicas(), 0),
          deployment.getSpec().getSelector(),
          deployment.getStatus().getConditions().stream()
              .filter(condition -> condition.getType().equals("ReplicaFailure"))
              .map(DeploymentCondition::getMessage)
              .findFirst());
    }
  }

  /** By name, so Moorgate comes before the registry, which waits for its key. */
  private <T extends HasMetadata> List<T> installed(Class<T> kind) {
    var objects = cluster.client().resources(kind).inNamespace(cluster.namespace());
    return objects.withLabel(Installation.PART_OF, "moorgate").list().getItems().stream()
        // Knative's own Deployments rest at no replicas.
        .filter(object -> object.getMetadata().getOwnerReferences().isEmpty())
        .sorted(comparing(WorkloadCheck::nameOf))
        .toList();
  }

  private static <T extends HasMetadata> Optional<Finding<String>> firstFault(
      List<T> objects, String sound, Function<T, Optional<Finding<String>>> fault) {
    if (objects.isEmpty()) {
      return Optional.empty();
    }
    String names = objects.stream().map(WorkloadCheck::nameOf).collect(joining(", "));
    return objects.stream()
        .flatMap(object -> fault.apply(object).stream())
        .findFirst()
        .or(() -> Optional.of(new Finding.Sound<>(names, sound + ": " + names)));
  }

  private Optional<Finding<String>> unbound(PersistentVolumeClaim claim) {
    String phase = claim.getStatus().getPhase();
    return "Bound".equals(phase)
        ? Optional.empty()
        : Optional.of(
            new Finding.Broken<>(
                "the PersistentVolumeClaim %s is not bound: %s"
                    .formatted(nameOf(claim), lastEvent(claim).orElse("it is " + phase)),
                "give the cluster a default StorageClass or a PersistentVolume; or delete the claim"
                    + " and install with --storage-class or --s3-bucket"));
  }

  private Optional<Finding<String>> unready(HasMetadata workload, Replicas replicas) {
    if (replicas.ready > 0) {
      return Optional.empty();
    }
    String name = nameOf(workload);
    String subject = "the " + workload.getKind() + " " + name;
    String kind = workload.getKind().toLowerCase(Locale.ROOT);
    String kubectl = "kubectl -n " + cluster.namespace();
    if (replicas.wanted == 0) {
      return Optional.of(
          new Finding.Broken<>(
              subject + " is scaled to 0",
              "run `%s scale %s %s --replicas 1`".formatted(kubectl, kind, name)));
    }
    return Optional.of(
        new Finding.Broken<>(
            subject + " has no ready Pod" + why(replicas).map(": "::concat).orElse(""),
            "remove that cause; `%1$s describe pods` and `%1$s logs %2$s/%3$s` say more"
                .formatted(kubectl, kind, name)));
  }

  private Optional<String> why(Replicas replicas) {
    var pods = cluster.client().pods().inNamespace(cluster.namespace());
    return pods.withLabelSelector(replicas.selector).list().getItems().stream()
        .filter(pod -> !pod.isMarkedForDeletion())
        .findFirst()
        .flatMap(pod -> waiting(pod).or(() -> lastEvent(pod)))
        .or(replicas::refusal);
  }

  private static Optional<String> waiting(Pod pod) {
    return Stream.of(
            pod.getStatus().getInitContainerStatuses(), pod.getStatus().getContainerStatuses())
        .flatMap(List::stream)
        .map(ContainerStatus::getState)
        .map(state -> state.getWaiting())
        .filter(waiting -> waiting != null && waiting.getMessage() != null)
        .map(waiting -> waiting.getReason() + ", " + waiting.getMessage())
        .findFirst();
  }

  private Optional<String> lastEvent(HasMetadata object) {
    var events = cluster.client().v1().events().inNamespace(cluster.namespace());
    try {
      return events
          .withField("involvedObject.uid", object.getMetadata().getUid())
          .list()
          .getItems()
          .stream()
          .max(comparing(event -> requireNonNullElse(event.getLastTimestamp(), "")))
          .map(Event::getMessage);
    } catch (KubernetesClientException e) {
      // The fault is worth naming even without its cause.
      return Optional.empty();
    }
  }

  private static String nameOf(HasMetadata object) {
    return object.getMetadata().getName();
  }
}
