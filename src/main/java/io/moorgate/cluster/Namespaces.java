package io.moorgate.cluster;

import io.fabric8.kubernetes.api.model.Namespace;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.moorgate.threads.SingleFlight;
import io.moorgate.threads.Threads;
import java.time.Clock;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;

/** The cluster's namespaces: from a watch, and from the API server for one not seen yet. */
public final class Namespaces implements AutoCloseable {
  /** What Moorgate keeps of a namespace. */
  public record View(String name, String uid, Map<String, String> labels, boolean terminating) {
    public static View of(Namespace namespace) {
      ObjectMeta meta = namespace.getMetadata();
      return new View(
          meta.getName(),
          meta.getUid(),
          Map.copyOf(meta.getLabels()),
          meta.getDeletionTimestamp() != null);
    }
  }

  private final KubernetesClient client;
  private final Watch<Namespace, View> watch;
  private final ExecutorService pool = Threads.bounded("namespaces", 4, 256);
  private final SingleFlight<String, Optional<View>> lookups = new SingleFlight<>();

  public Namespaces(KubernetesClient client, Clock clock) {
    this.client = client;
    this.watch =
        new Watch<>("namespaces", client.namespaces(), n -> Optional.of(View.of(n)), clock);
  }

  public KubernetesClient client() {
    return client;
  }

  public Watch<Namespace, View> watch() {
    return watch;
  }

  /** Asks the API server, on another thread. */
  public CompletableFuture<Optional<View>> fetch(String name) {
    return lookups.run(name, pool, () -> get(name));
  }

  /** Asks the API server, and waits for it. */
  public Optional<View> get(String name) {
    return Optional.ofNullable(client.namespaces().withName(name).get()).map(View::of);
  }

  @Override
  public void close() {
    watch.close();
    pool.shutdownNow();
  }
}
