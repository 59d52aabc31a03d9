package io.moorgate.cli;

import static io.moorgate.install.KubeVersion.MUTATING_POLICIES;
import static io.moorgate.install.KubeVersion.OLDEST;
import static java.util.Objects.requireNonNullElse;

import io.moorgate.install.CurrentCluster;
import io.moorgate.install.KubeVersion;
import io.moorgate.install.Platform;
import io.moorgate.text.Failure;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of {@code install} that say what the cluster can take. */
final class KubeVersionOptions {
  @Option(
      names = "--kube-version",
      paramLabel = "VERSION",
      description = "The cluster's, from 1.30 on (default: ask the one that kubectl would use).")
  @Nullable String given;

  @Option(
      names = "--no-policies",
      description = "Leave out the mutating admission policies, as for Kubernetes before 1.36.")
  boolean noPolicies;

  @Option(
      names = "--platform",
      paramLabel = "NAME",
      description = "openshift, gke or generic (default: that of the cluster, if it is asked).")
  @Nullable Platform platform;

  /**
   * What the manifests and the notes depend on.
   *
   * @param answer that of the cluster, if it gave one
   */
  record Traits(boolean mutatingPolicies, Platform platform, Optional<CurrentCluster> answer) {
    boolean traefikIsDefault() {
      return answer.filter(CurrentCluster::traefikIsDefault).isPresent();
    }
  }

  /**
   * Those of the cluster, as given or as it answers.
   *
   * @param serverless whether the installation cannot do without MutatingAdmissionPolicies
   * @param notes hears what was assumed
   */
  Traits traits(Terminal terminal, String namespace, boolean serverless, Consumer<String> notes) {
    KubeVersion needed = serverless ? MUTATING_POLICIES : OLDEST;
    String need =
        (serverless ? "--serverless" : "Moorgate") + " needs Kubernetes " + needed + " or newer";
    if (given != null) {
      KubeVersion version = KubeVersion.parse(given);
      if (version.isBefore(needed)) {
        throw new IllegalArgumentException(need + ", not " + version);
      }
      return new Traits(takesPolicies(version), platformOr(Platform.GENERIC), Optional.empty());
    }
    CurrentCluster cluster;
    try {
      cluster = ask(terminal, namespace);
    } catch (Failure e) {
      notes.accept(
          "assuming Kubernetes %s or newer, as the cluster could not be asked (%s); see --kube-version"
              .formatted(noPolicies ? OLDEST : MUTATING_POLICIES, e.getMessage()));
      return new Traits(!noPolicies, platformOr(Platform.GENERIC), Optional.empty());
    }
    String found = cluster.name() + " runs " + cluster.version();
    if (cluster.version().isBefore(needed)) {
      throw new Failure(need + ", and " + found + "; for another cluster, give --kube-version");
    }
    notes.accept(
        "assuming Kubernetes " + cluster.version() + ", which " + cluster.name() + " runs");
    if (platform == null && cluster.platform() != Platform.GENERIC) {
      notes.accept("assuming --platform " + cluster.platform());
    }
    return new Traits(
        takesPolicies(cluster.version()), platformOr(cluster.platform()), Optional.of(cluster));
  }

  private Platform platformOr(Platform found) {
    return requireNonNullElse(platform, found);
  }

  private boolean takesPolicies(KubeVersion version) {
    return !noPolicies && !version.isBefore(MUTATING_POLICIES);
  }

  private static CurrentCluster ask(Terminal terminal, String namespace) {
    // kubectl finds a cluster through these alone.
    if (Stream.of("KUBECONFIG", "HOME", "USERPROFILE", "KUBERNETES_SERVICE_HOST")
        .allMatch(name -> terminal.variable(name).isEmpty())) {
      throw new Failure("no cluster is configured");
    }
    return CurrentCluster.ask(namespace);
  }
}
