package io.moorgate.cli;

import io.moorgate.recipes.KubeletConfig;
import io.moorgate.store.Store;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Prints what a kubelet needs to pull as the Pod's own account. */
@Command(
    name = "kubelet",
    description =
        "For a kubelet that pulls with each Pod's own identity: its config, and the RBAC.",
    footer = "moorgate config kubelet --only rbac | kubectl apply -f -")
final class KubeletCommand extends StoreCommand {
  enum Part {
    PROVIDER,
    RBAC,
    BOTH
  }

  @Option(
      names = "--only",
      paramLabel = "PART",
      description = "provider, the file for each node; or rbac, for the cluster (default: both).")
  Part part = Part.BOTH;

  @Override
  void run(Store store) {
    var kubelet = new KubeletConfig(config(store));
    out()
        .print(
            switch (part) {
              case PROVIDER -> kubelet.provider();
              case RBAC -> kubelet.rbac();
              case BOTH -> kubelet.provider() + "---\n" + kubelet.rbac();
            });
  }
}
