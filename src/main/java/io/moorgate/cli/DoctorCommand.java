package io.moorgate.cli;

import io.moorgate.config.Config;
import io.moorgate.config.KubernetesNames;
import io.moorgate.config.QualifiedName;
import io.moorgate.doctor.Doctor;
import io.moorgate.identity.Credentials;
import io.moorgate.identity.Identity;
import io.moorgate.keys.Pem;
import io.moorgate.oci.ImageReference;
import io.moorgate.os.LocalFiles;
import io.moorgate.store.ClusterStore;
import io.moorgate.store.DirectoryStore;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Finds out why a pull fails. */
@Command(
    name = "doctor",
    description = "Follow a real pull, and name the first broken link with its fix.",
    footer = "moorgate doctor --namespace moorgate --from team apps/web:1.4")
final class DoctorCommand extends StateCommand {
  @Parameters(
      arity = "0..1",
      paramLabel = "IMAGE",
      description = "An image of the registry whose manifest to fetch.")
  @Nullable ImageReference image;

  @Option(
      names = "--from",
      paramLabel = "NS",
      description =
          "The namespace that pulls (default: `default`, or the first that is served and may pull).")
  @Nullable String from;

  @Option(
      names = "--service-account",
      paramLabel = "NS/NAME",
      description = "Pull with this account's own token, as a kubelet's credential provider does.")
  @Nullable String account;

  @Option(
      names = "--username",
      paramLabel = "NAME",
      description = "Pull as this user, and not as the namespace or anonymously.")
  Identity.@Nullable User user;

  @Option(
      names = "--password-stdin",
      description = "Read that user's password from standard input.")
  boolean fromInput;

  @Option(
      names = "--ca-file",
      paramLabel = "FILE",
      description = "Trust these CAs for TLS, in place of the system's.")
  @Nullable Path caFile;

  @Option(
      names = "--metrics-url",
      paramLabel = "URL",
      description =
          "The /q/metrics of a Moorgate that is not a Pod, for trustedProxies and the mirrors.")
  @Nullable String metricsUrl;

  @Override
  void runInDirectory(DirectoryStore directory) {
    if (from != null || account != null) {
      throw wrongUsage(
          (from != null ? "--from" : "--service-account")
              + " works on a cluster, so it needs --namespace");
    }
    exitCode = doctor().follow(directory) ? 0 : Moorgate.FAILED;
  }

  @Override
  void runInCluster(ClusterStore cluster) {
    exitCode = doctor().follow(cluster) ? 0 : Moorgate.FAILED;
  }

  private Doctor doctor() {
    if ((user != null) != fromInput) {
      throw wrongUsage("--username and --password-stdin go together");
    } else if (account != null && (from != null || user != null)) {
      throw wrongUsage("--service-account does not go with --from or --username");
    }
    var pull =
        new Doctor.Pull(
            Optional.ofNullable(image),
            checked(() -> Optional.ofNullable(from).map(KubernetesNames::namespace)),
            checked(() -> Optional.ofNullable(account).map(QualifiedName::parse)),
            Optional.ofNullable(user)
                .map(u -> new Credentials.Password(u.name(), terminal().passwordFromInput())),
            caFile == null ? List.of() : Pem.certificates(LocalFiles.readText(caFile)),
            checked(() -> Optional.ofNullable(metricsUrl).map(Config::parseUrl)));
    return new Doctor(pull, clock(), out()::println);
  }
}
