package io.moorgate.cli;

import io.moorgate.config.ClientSettings;
import io.moorgate.config.Config;
import io.moorgate.controller.ReconcileRun;
import io.moorgate.lifecycle.Uninstaller;
import io.moorgate.store.ClusterStore;
import io.moorgate.store.Snapshot;
import io.moorgate.store.StateSection;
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

  /** For the chart's hook, which runs when Helm has deleted the replicas and their rights. */
  @Option(names = "--after-helm", hidden = true)
  boolean afterHelm;

  @Override
  void run(ClusterStore cluster) {
    // With the namespace already gone, the Secrets can only be looked for under their usual name.
    TextFile config =
        cluster.read(StateSection.CONFIG).text(Config.FILE).orElse(new TextFile(Config.FILE, ""));
    Snapshot state = Snapshot.of(new ClientSettings(config).forRemoval());
    var removal = new Uninstaller(cluster, deleteData, out()::println);
    if (!afterHelm) {
      removal.stop();
    }
    report(ReconcileRun.makeLast(cluster, state, clock()));
    if (afterHelm) {
      removal.finishAfterHelm();
    } else {
      removal.finish();
    }
  }
}
