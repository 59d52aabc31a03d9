package io.moorgate.cli;

import io.moorgate.config.Config;
import io.moorgate.transfer.ImageClient;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/**
 * A command that works on the images of a registry, with the options that say how to reach it and
 * as whom.
 */
abstract class TransferCommand extends Subcommand {
  @Option(
      names = "--dir",
      paramLabel = "DIR",
      order = 99,
      description = "The state directory (MOORGATE_DIR; default: ./moorgate-data, if it is there).")
  @Nullable Path directory;

  @Option(
      names = {"-n", "--namespace"},
      paramLabel = "NS",
      order = 100,
      description = "Where Moorgate is installed (MOORGATE_NAMESPACE; default: moorgate).")
  @Nullable String namespace;

  @Option(
      names = "--context",
      paramLabel = "NAME",
      order = 101,
      description = "The kubeconfig context.")
  @Nullable String context;

  @Option(
      names = "--service",
      paramLabel = "NS/NAME[:PORT]",
      order = 102,
      description = "Another registry in the cluster.")
  @Nullable String service;

  @Option(
      names = "--registry",
      paramLabel = "URL",
      order = 103,
      description = "A registry to reach directly.")
  @Nullable String registry;

  @Option(
      names = "--ca-file",
      paramLabel = "FILE",
      order = 104,
      description = "The CA to trust. With --service, it turns TLS on.")
  @Nullable Path caFile;

  @Option(
      names = "--service-account",
      paramLabel = "NS/NAME",
      order = 105,
      description = "Log in as this one (default: serviceAccounts.client of the config).")
  @Nullable String account;

  @Option(
      names = {"-u", "--username"},
      paramLabel = "USER",
      order = 106,
      description = "Log in as this user.")
  @Nullable String user;

  @Option(
      names = "--password-stdin",
      order = 107,
      description = "Read that user's password from standard input.")
  boolean passwordFromInput;

  /** Does the work, and returns a line to print once the progress bar is gone, or nothing. */
  abstract String run(ImageClient images);

  @Override
  final void run() {
    if (Stream.of(directory, namespace, service, registry).filter(Objects::nonNull).count() > 1) {
      throw wrongUsage("give only one of --dir, --namespace, --service and --registry");
    }
    if (directory != null && (context != null || account != null)) {
      throw wrongUsage("--context and --service-account are for a cluster, not for --dir");
    }
    if ((passwordFromInput && user == null)
        || (account != null && (user != null || registry != null))) {
      throw wrongUsage(
          "log in with --username [--password-stdin] or, in a cluster, --service-account");
    }

    String result;
    try (var bar = new ProgressBar(terminal().err());
        ImageClient images = checked(() -> connect(bar))) {
      result = failingIfInterrupted(images);
    }
    if (!result.isEmpty()) {
      out().println(result);
    }
  }

  /** A signal ends a transfer like any other failure: with no partial file, and exit code 1. */
  private String failingIfInterrupted(ImageClient images) {
    var hook =
        new Thread(
            () -> {
              images.close();
              Runtime.getRuntime().halt(Moorgate.FAILED);
            });
    Runtime.getRuntime().addShutdownHook(hook);
    try {
      return checked(() -> run(images));
    } finally {
      try {
        Runtime.getRuntime().removeShutdownHook(hook);
      } catch (IllegalStateException ending) {
        // The hook is running, and ends the process.
      }
    }
  }

  private ImageClient connect(ProgressBar bar) {
    ImageClient.Builder builder = ImageClient.builder().notes(terminal()::note);
    if (terminal().showsProgress()) {
      builder.progress(bar);
    }
    if (user != null) {
      builder.login(
          user,
          passwordFromInput
              ? terminal().passwordFromInput()
              : terminal().askPassword("Password: "));
    }
    Optional.ofNullable(account).ifPresent(builder::serviceAccount);
    Optional.ofNullable(context).ifPresent(builder::context);
    Optional.ofNullable(caFile).ifPresent(builder::caFile);
    if (registry != null) {
      return builder.atUrl(registry);
    }
    if (service != null) {
      return builder.atService(service);
    }
    return Optional.ofNullable(directory)
        .or(this::impliedDirectory)
        .map(builder::inDirectory)
        .orElseGet(() -> builder.inNamespace(terminal().namespaceOr(namespace)));
  }

  /** The directory that other commands would use, unless something points to a cluster. */
  private Optional<Path> impliedDirectory() {
    if (Stream.of(namespace, context, account).anyMatch(Objects::nonNull)
        || terminal().variable("MOORGATE_NAMESPACE").isPresent()) {
      return Optional.empty();
    }
    Optional<Path> named = terminal().variable("MOORGATE_DIR").map(Path::of);
    Path usual = Path.of(StoreOptions.DEFAULT_DIRECTORY);
    if (named.isPresent() || terminal().plugin() || !Files.exists(usual.resolve(Config.FILE))) {
      return named;
    }
    terminal().note("this uses ./moorgate-data; for a cluster, give --namespace moorgate");
    return Optional.of(usual);
  }
}
