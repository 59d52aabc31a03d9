package io.moorgate.server;

import io.moorgate.cluster.Namespaces;
import io.moorgate.cluster.Watch;
import io.moorgate.inventory.NamespaceCredentials;
import io.moorgate.lifecycle.CollectionLock;
import io.moorgate.store.ClusterStore;
import io.moorgate.store.LiveState;
import io.moorgate.store.Store;
import java.time.Clock;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** A cluster, with the state in one of its namespaces. */
public final class KubernetesPlatform extends Platform {
  private final ClusterStore store;
  private final Namespaces namespaces;
  private final Clock clock;

  public KubernetesPlatform(ClusterStore store, Clock clock) {
    this.store = store;
    this.namespaces = new Namespaces(store.client(), clock);
    this.clock = clock;
  }

  @Override
  Store store() {
    return store;
  }

  @Override
  List<String> serviceHosts() {
    String service = "moorgate." + store.namespace() + ".svc";
    return List.of(service, service + ".cluster.local");
  }

  @Override
  Optional<Namespaces> namespaces() {
    return Optional.of(namespaces);
  }

  @Override
  Optional<NamespaceCredentials> namespaceCredentials() {
    return Optional.of(new NamespaceCredentials(store.client(), store.namespace()));
  }

  @Override
  Optional<ClusterJobs> createJobs(LiveState state) {
    return Optional.of(ClusterJobs.of(store, state, namespaces, clock));
  }

  @Override
  Optional<CollectionLock> collectionLock() {
    return Optional.empty();
  }

  @Override
  Stream<Watch<?, ?>> stateWatches() {
    return store.watches().stream().map(watch -> watch);
  }

  @Override
  public void close() {
    namespaces.close();
    store.close();
  }
}
