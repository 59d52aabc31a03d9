package io.moorgate.cli;

import io.moorgate.config.Config;
import io.moorgate.controller.Pass;
import io.moorgate.install.Removal;
import io.moorgate.store.ClusterStore;
import io.moorgate.store.Part;
import io.moorgate.store.Snapshot;
import io.moorgate.text.TextFile;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Takes Moorgate out of a cluster. */
@Command(
    name = "uninstall",
    description = {
      "Delete what `install` made, and the pull Secrets and references in every namespace.",
      "Keeps Moorgate's namespace, with the images, users, keys and config in it."
    },
    footer = "moorgate uninstall --namespace moorgate")
final class UninstallCommand extends ClusterCommand {
  @Option(
      names = "--delete-data",
      description = "Delete that namespace too. A bucket is never touched.")
  boolean deleteData;

  @Override
  void run(ClusterStore cluster) {
    // With the namespace already gone, the Secrets can only be looked for under their usual name.
    Snapshot state =
        cluster.read(Part.CONFIG).isEmpty()
            ? Snapshot.of(Config.parse(new TextFile(Config.FILE, "host: localhost")))
            : Snapshot.read(cluster, clock());
    var removal = new Removal(cluster, deleteData, out()::println);
    removal.stop();
    report(Pass.make(cluster, state, true, clock()));
    removal.finish();
  }
}
