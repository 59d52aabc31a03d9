package io.moorgate.cli;

import io.moorgate.store.ClusterStore;
import io.moorgate.store.DirectoryStore;
import picocli.CommandLine.Mixin;

/** A command that works on the state, in one way in a directory and in another in a cluster. */
abstract class StateCommand extends Subcommand {
  @Mixin StoreOptions storeOptions;

  abstract void runInDirectory(DirectoryStore directory);

  abstract void runInCluster(ClusterStore cluster);

  /** Whether a directory with no state in it can only be a mistake. Others fill one. */
  boolean needsState() {
    return false;
  }

  @Override
  final void run() {
    storeOptions.openFor(this);
  }
}
