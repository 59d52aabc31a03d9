package io.moorgate.cli;

import io.moorgate.config.KubernetesNames;
import io.moorgate.install.CurrentCluster;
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
   * @param mayAsk whether the manifests are for the cluster that kubectl would use
   */
  boolean choice(boolean mayAsk, String namespace, Consumer<String> notes) {
    if (on && off) {
      throw new IllegalArgumentException("give only one of --console and --no-console");
    } else if (on || off) {
      return on;
    }
    boolean takes = mayAsk && CurrentCluster.takesConsole(KubernetesNames.namespace(namespace));
    if (mayAsk && !takes) {
      notes.accept("the console stays off, as this may be an upgrade; --console turns it on");
    }
    return takes;
  }
}
