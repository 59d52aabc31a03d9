package io.moorgate.server;

import io.moorgate.cluster.Namespaces;
import io.moorgate.cluster.Watch;
import io.moorgate.inventory.NamespaceCredentials;
import io.moorgate.lifecycle.CollectionLock;
import io.moorgate.store.LiveState;
import io.moorgate.store.Store;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** What a service runs on, and what that gives it besides a store. */
public abstract sealed class Platform implements AutoCloseable
    permits MachinePlatform, KubernetesPlatform {
  abstract Store store();

  /** The names under which the platform itself calls the TLS port. */
  abstract List<String> serviceHosts();

  /** The namespaces that may log in. */
  abstract Optional<Namespaces> namespaces();

  /** What the console shows of them. */
  abstract Optional<NamespaceCredentials> namespaceCredentials();

  /** Creates the jobs of a replica that stays. Closing them is up to the caller. */
  abstract Optional<ClusterJobs> createJobs(LiveState state);

  /** The lock of a collection in a folder that this process can see. */
  abstract Optional<CollectionLock> collectionLock();

  /** The watches that keep the state current. */
  abstract Stream<Watch<?, ?>> stateWatches();

  @Override
  public abstract void close();
}
