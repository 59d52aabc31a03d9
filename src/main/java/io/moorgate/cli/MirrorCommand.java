package io.moorgate.cli;

import static io.moorgate.server.Listeners.orUsual;

import io.moorgate.mirror.MirrorContext;
import io.moorgate.server.ImageTraffic;
import io.moorgate.server.Listeners;
import io.moorgate.server.MirrorService;
import io.moorgate.server.Server;
import io.moorgate.store.PublicState;
import io.moorgate.text.Address;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Runs the mirrors in a process of their own. */
@Command(
    name = "mirror",
    description = {
      "Run the mirrors alone, in a process that holds no user and no key.",
      "Listens on loopback, unless it runs in a Pod."
    },
    footer = "moorgate mirror --config moorgate.yaml --ca-cert signing/ca.crt --cache-dir cache")
final class MirrorCommand extends Subcommand {
  @Option(
      names = "--config",
      paramLabel = "FILE",
      required = true,
      description = "Your moorgate.yaml. An edit needs no restart.")
  Path configFile;

  @Option(
      names = "--ca-cert",
      paramLabel = "FILE",
      description = "The certificate of the CA behind Moorgate's tokens, to verify them with.")
  @Nullable Path caFile;

  @Option(
      names = "--gate",
      paramLabel = "H:P",
      description = "Moorgate's HTTP port, to ask about passwords and any other token.")
  @Nullable Address gate;

  @Mixin CacheOptions cacheOptions;

  @Option(names = "--listen", paramLabel = "H:P", description = "For HTTP (default port: 8080).")
  @Nullable Address listen;

  @Option(
      names = "--management-listen",
      paramLabel = "H:P",
      description = "For health and metrics (default port: 9000).")
  @Nullable Address managementListen;

  @Override
  void run() {
    if (caFile == null && gate == null) {
      throw wrongUsage("to check a login it needs --ca-cert, --gate, or both");
    } else if (cacheOptions.directory == null) {
      throw wrongUsage("--cache-dir is required");
    }
    var state = new PublicState.Source(configFile, Optional.ofNullable(caFile));
    Listeners listeners =
        new Listeners(
                "--listen",
                orUsual(listen, 8080),
                Optional.empty(),
                Optional.of(orUsual(managementListen, 9000)))
            .checked();
    Optional<MirrorContext> cache =
        cacheOptions.open(Optional.empty(), Optional.empty(), terminal(), clock());
    exitCode =
        Server.serve(
            new MirrorService(state, Optional.ofNullable(gate), clock()),
            listeners,
            new ImageTraffic(cache, Optional.empty()),
            () -> out().println("Moorgate's mirrors listen on http://" + listeners.plain()));
  }
}
