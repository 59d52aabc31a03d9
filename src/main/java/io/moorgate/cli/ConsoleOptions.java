package io.moorgate.cli;

import io.moorgate.install.CurrentCluster;
import java.util.Optional;
import java.util.function.Consumer;
import picocli.CommandLine.Option;

/** The options of {@code install} that say whether its own config has the console. */
final class ConsoleOptions {
  @Option(
      names = "--console",
      description =
          "Give the default config the console and the filtered catalog (default: if the cluster"
              + " shows that Moorgate is new there, or has them).")
  boolean on;

  @Option(names = "--no-console", description = "Give it neither.")
  boolean off;

  /**
   * The choice. The same command serves for an upgrade, which must open nothing.
   *
   * @param cluster the one that the manifests are for, if it has been asked
   */
  boolean choice(Optional<CurrentCluster> cluster, Consumer<String> notes) {
    if (on && off) {
      throw new IllegalArgumentException("give only one of --console and --no-console");
    } else if (on || off) {
      return on;
    }
    boolean takes = cluster.filter(CurrentCluster::takesConsole).isPresent();
    if (cluster.isPresent() && !takes) {
      notes.accept("the console stays off, as this may be an upgrade; --console turns it on");
    }
    return takes;
  }
}
