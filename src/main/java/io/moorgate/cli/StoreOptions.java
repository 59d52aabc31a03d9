package io.moorgate.cli;

import io.moorgate.cluster.Clients;
import io.moorgate.config.Config;
import io.moorgate.config.KubernetesNames;
import io.moorgate.store.ClusterStore;
import io.moorgate.store.DirectoryStore;
import io.moorgate.store.StateSection;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that pick the state. */
final class StoreOptions {
  private static final String DEFAULT_NAMESPACE = "moorgate";
  static final String DEFAULT_DIRECTORY = "moorgate-data";

  /** Scripts fill a directory before its first start, so this cannot be an error. */
  private static final String NEVER_SERVED =
      "this used ./moorgate-data, where no server has run yet; for an installation in a cluster,"
          + " give --namespace moorgate";

  @Option(
      names = "--dir",
      paramLabel = "DIR",
      order = 100,
      description = "The state directory (MOORGATE_DIR; default: ./moorgate-data).")
  @Nullable Path directory;

  @Option(
      names = {"-n", "--namespace"},
      paramLabel = "NS",
      order = 101,
      description = "The namespace that holds the state (MOORGATE_NAMESPACE).")
  @Nullable String namespace;

  @Option(
      names = "--context",
      paramLabel = "NAME",
      order = 102,
      description = "The kubeconfig context.")
  @Nullable String context;

  boolean isGiven() {
    return directory != null || namespace != null || context != null;
  }

  void openFor(StateCommand command) {
    openFor(command, command.needsState(), command::runInDirectory, command::runInCluster);
  }

  /** Chooses the store, and runs the command on it. Options win over the environment. */
  void openFor(
      Subcommand command,
      boolean needsState,
      Consumer<DirectoryStore> inDirectory,
      Consumer<ClusterStore> inCluster) {
    Terminal terminal = command.terminal();
    Optional<Path> dir = Optional.ofNullable(directory);
    Optional<String> ns = Optional.ofNullable(namespace);
    if (dir.isEmpty() && ns.isEmpty()) {
      dir = terminal.variable("MOORGATE_DIR").map(Path::of);
      ns = terminal.variable("MOORGATE_NAMESPACE");
    }
    if (dir.isPresent() && (ns.isPresent() || context != null)) {
      throw command.wrongUsage("the state is in a directory or in a cluster; name only one");
    }
    if (dir.isPresent() || (ns.isEmpty() && context == null && !terminal.plugin())) {
      try (var store = new DirectoryStore(dir.orElse(Path.of(DEFAULT_DIRECTORY)))) {
        if (dir.isPresent() && needsState) {
          store.requireState();
        }
        inDirectory.accept(store);
        if (dir.isEmpty() && Files.notExists(store.path(StateSection.CONFIG, Config.FILE))) {
          terminal.note(NEVER_SERVED);
        }
      }
      return;
    }
    String name = ns.orElse(DEFAULT_NAMESPACE);
    command.checked(() -> KubernetesNames.namespace(name));
    try (var store = new ClusterStore(Clients.connect(context), name, terminal.clock())) {
      inCluster.accept(store);
    }
  }
}
