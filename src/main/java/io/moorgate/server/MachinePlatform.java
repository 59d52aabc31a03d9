package io.moorgate.server;

import io.moorgate.cluster.Namespaces;
import io.moorgate.cluster.Watch;
import io.moorgate.inventory.NamespaceCredentials;
import io.moorgate.lifecycle.CollectionLock;
import io.moorgate.store.DirectoryStore;
import io.moorgate.store.LiveState;
import io.moorgate.store.Store;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** One machine, with the state in a directory. */
public final class MachinePlatform extends Platform {
  private final DirectoryStore store;

  public MachinePlatform(DirectoryStore store) {
    this.store = store;
  }

  @Override
  Store store() {
    return store;
  }

  @Override
  List<String> serviceHosts() {
    return List.of();
  }

  @Override
  Optional<Namespaces> namespaces() {
    return Optional.empty();
  }

  @Override
  Optional<NamespaceCredentials> namespaceCredentials() {
    return Optional.empty();
  }

  @Override
  Optional<ClusterJobs> createJobs(LiveState state) {
    return Optional.empty();
  }

  @Override
  Optional<CollectionLock> collectionLock() {
    return Optional.of(new CollectionLock(CollectionLock.imagesOf(store)));
  }

  @Override
  Stream<Watch<?, ?>> stateWatches() {
    return Stream.empty();
  }

  @Override
  public void close() {
    store.close();
  }
}
