package io.moorgate.cli;

import io.fabric8.kubernetes.client.KubernetesClientException;
import io.moorgate.cluster.Clients;
import io.moorgate.lifecycle.CollectionJob;
import io.moorgate.lifecycle.CollectionLock;
import io.moorgate.lifecycle.GarbageCollector;
import io.moorgate.store.ClusterStore;
import io.moorgate.store.DirectoryStore;
import io.moorgate.text.ByteCount;
import io.moorgate.text.Failure;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Collects garbage. */
@Command(
    name = "gc",
    description = {
      "Free the space of deleted images, and say how much that was.",
      "Pulls go on meanwhile, and pushes are turned away."
    },
    footer = "moorgate gc --untagged --dry-run")
final class GcCommand extends Subcommand {
  @Option(
      names = CollectionJob.UNTAGGED,
      description = "Also delete the images that no tag leads to, even if a Pod names the digest.")
  boolean untagged;

  @Option(names = CollectionJob.DRY_RUN, description = "Only say what would be freed.")
  boolean dryRun;

  @Option(
      names = "--storage",
      paramLabel = "DIR",
      description = "The `rootdirectory` of a Distribution of your own. Make that read-only first.")
  @Nullable Path storage;

  @Mixin StoreOptions storeOptions;

  @Override
  void run() {
    if (storage == null) {
      storeOptions.openFor(this, false, this::runInDirectory, this::runInCluster);
    } else if (storeOptions.isGiven()) {
      throw wrongUsage("give only one of --storage, --dir and --namespace");
    } else {
      collectIn(storage);
    }
  }

  private void runInDirectory(DirectoryStore directory) {
    Path images = CollectionLock.imagesOf(directory);
    if (!Files.isDirectory(images)) {
      throw new Failure(
          "there are no images in %s; name their place with --dir, --namespace or --storage"
              .formatted(directory));
    }
    collectIn(images);
  }

  private void runInCluster(ClusterStore cluster) {
    List<String> options = new ArrayList<>();
    if (untagged) {
      options.add(CollectionJob.UNTAGGED);
    }
    if (dryRun) {
      options.add(CollectionJob.DRY_RUN);
    }
    try {
      out().print(new CollectionJob(cluster, terminal()::note).run(options));
    } catch (KubernetesClientException e) {
      throw new Failure(Clients.explain(e), e);
    }
  }

  private void collectIn(Path images) {
    var collector = new GarbageCollector(images, untagged);
    GarbageCollector.Report report = dryRun ? collector.dryRun() : collector.collect();
    if (storage != null && !Files.isDirectory(storage.resolve("docker/registry/v2"))) {
      terminal().note("no registry has stored anything in " + storage);
    }
    for (String name : report.damaged()) {
      terminal().note(name + " is kept whole, since a tag or a manifest in it is damaged");
    }
    report
        .manifests()
        .forEach(name -> out().println((dryRun ? "would delete " : "deleted ") + name));
    out()
        .printf(
            "%s %s in %s%n",
            dryRun ? "would free" : "freed",
            ByteCount.readable(report.bytes()),
            report.blobs() == 1 ? "1 blob" : report.blobs() + " blobs");
  }
}
