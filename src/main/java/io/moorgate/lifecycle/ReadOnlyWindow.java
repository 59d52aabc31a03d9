package io.moorgate.lifecycle;

import static java.util.stream.Collectors.toSet;

import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.apps.Deployment;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.fabric8.kubernetes.client.dsl.Resource;
import io.moorgate.cluster.Clients;
import io.moorgate.cluster.Watch;
import io.moorgate.install.RegistryWorkload;
import io.moorgate.store.ClusterStore;
import io.moorgate.text.Failure;
import io.moorgate.threads.Threads;
import java.time.Clock;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Keeps the installed registry read-only while garbage is collected. Pulls go on. A push that is
 * under way fails, and can never leave a manifest whose layers have been swept away.
 *
 * <p>The {@link ReadOnlySwitch} in the Deployment replaces the Pods that run. The {@link
 * ReadOnlyLock} holds for every later Pod, even if someone puts the Deployment back.
 */
public final class ReadOnlyWindow {
  private static final String RESTARTED_BY = "moorgate.io/restarted-by";
  private static final Duration PATIENCE = Duration.ofMinutes(25);

  private final KubernetesClient client;
  private final String namespace;
  private final String holder;
  private final ReadOnlyLock lock;
  private Set<String> podsBeforeLock = Set.of();
  private boolean released;

  /**
   * Prepares a window.
   *
   * @param holder the Pod that collects; its claim lapses when it ends
   */
  public ReadOnlyWindow(ClusterStore store, String holder) {
    this.client = store.client();
    this.namespace = store.namespace();
    this.holder = holder;
    this.lock = new ReadOnlyLock(client, namespace, holder);
  }

  /** A watch that holds something for as long as any window is open. */
  public static Watch<?, ?> watch(ClusterStore store, Clock clock) {
    var maps = store.client().configMaps().inNamespace(store.namespace());
    return new Watch<>(
        "read-only",
        maps.withField("metadata.name", ReadOnlyLock.NAME),
        ReadOnlyLock::holderOf,
        clock);
  }

  /** Returns once no registry process that could write is left. */
  public void acquire() {
    if (!Threads.await(
        PATIENCE, () -> claim() && isRolledOut(deployment().require()) && isInForce())) {
      throw new Failure("the registry did not become read-only");
    }
  }

  /** Waits until it is no longer certain that nothing can write, and says why. */
  public String awaitBreach() {
    try {
      Threads.await(ChronoUnit.CENTURIES.getDuration(), () -> !isInForce());
      return "a registry Pod could accept pushes again";
    } catch (RuntimeException e) {
      return "cannot tell whether the registry is still read-only: " + Clients.explain(e);
    }
  }

  /** Lets pushes in again, unless the window is someone else's. */
  public synchronized void release() {
    released = true;
    if (!Threads.await(PATIENCE, this::letGo)) {
      throw new Failure("the registry is still read-only");
    }
  }

  private synchronized boolean claim() {
    Deployment registry = deployment().require();
    // Manifests from before the lock neither read it nor grant the right to make it.
    boolean lockable = switchOf(registry).readsLock();
    Optional<ConfigMap> seen = lockable ? lock.read() : Optional.empty();
    if (released || isAnothers(registry) || seen.filter(this::isAnothers).isPresent()) {
      return false;
    }
    try {
      if (lockable && !lock.isHeld()) {
        lock.take(seen);
        podsBeforeLock = pods(registry).map(ReadOnlyWindow::uid).collect(toSet());
      }
      if (!lock.isOurs(registry) || !switchOf(registry).isOn(false)) {
        registry.getMetadata().getAnnotations().put(ReadOnlyLock.HOLDER, holder);
        switchOf(registry).turnOn();
        client.resource(registry).update();
      }
      return true;
    } catch (KubernetesClientException e) {
      if (Clients.isConflict(e)) {
        return false;
      }
      throw e;
    }
  }

  private boolean letGo() {
    try {
      boolean wasLocked = lock.drop();
      Deployment registry = deployment().get();
      if (registry != null && (wasLocked || lock.isOurs(registry))) {
        if (registry.getMetadata().getAnnotations().remove(ReadOnlyLock.HOLDER, holder)) {
          switchOf(registry).turnOff();
        }
        // A Pod that read the lock stays read-only until it is replaced.
        registry.getSpec().getTemplate().getMetadata().getAnnotations().put(RESTARTED_BY, holder);
        client.resource(registry).update();
      }
      return true;
    } catch (KubernetesClientException e) {
      // Giving up would refuse every push until the next run.
      return false;
    }
  }

  /** Whether every registry Pod refuses writes, and the next one will. */
  private synchronized boolean isInForce() {
    Deployment registry = deployment().require();
    List<Pod> pods = pods(registry).toList();
    // Read after the Pods, so that it has been there for all that came since it was taken.
    boolean held = lock.isHeld();
    Predicate<Pod> underLock = pod -> held && !podsBeforeLock.contains(uid(pod));
    return switchOf(registry).isOn(held)
        && pods.stream()
            .allMatch(pod -> new ReadOnlySwitch(pod.getSpec()).isOn(underLock.test(pod)));
  }

  /** While a rollout lasts, an old ReplicaSet could still start a Pod. */
  static boolean isRolledOut(Deployment registry) {
    var status = registry.getStatus();
    return registry.getMetadata().getGeneration().equals(status.getObservedGeneration())
        && Objects.equals(status.getReplicas(), status.getUpdatedReplicas());
  }

  private boolean isAnothers(HasMetadata object) {
    return ReadOnlyLock.holderOf(object)
        .filter(other -> !other.equals(holder))
        .map(other -> client.pods().inNamespace(namespace).withName(other).get())
        .filter(ReadOnlyWindow::isRunning)
        .isPresent();
  }

  private Resource<Deployment> deployment() {
    return client.apps().deployments().inNamespace(namespace).withName(RegistryWorkload.NAME);
  }

  private Stream<Pod> pods(Deployment registry) {
    var selected =
        client.pods().inNamespace(namespace).withLabelSelector(registry.getSpec().getSelector());
    return selected.list().getItems().stream().filter(ReadOnlyWindow::isRunning);
  }

  private static ReadOnlySwitch switchOf(Deployment registry) {
    return new ReadOnlySwitch(registry.getSpec().getTemplate().getSpec());
  }

  private static boolean isRunning(Pod pod) {
    return !Set.of("Succeeded", "Failed").contains(pod.getStatus().getPhase());
  }

  private static String uid(Pod pod) {
    return pod.getMetadata().getUid();
  }
}
