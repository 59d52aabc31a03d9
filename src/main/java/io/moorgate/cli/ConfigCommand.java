package io.moorgate.cli;

import static java.util.Objects.requireNonNullElse;

import io.moorgate.config.Config;
import io.moorgate.config.Mirror;
import io.moorgate.oci.Host;
import io.moorgate.recipes.MirrorConfig;
import io.moorgate.recipes.RegistryConfig;
import io.moorgate.store.SigningFiles;
import io.moorgate.store.StateSection;
import io.moorgate.store.Store;
import io.moorgate.text.Address;
import io.moorgate.text.Failure;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Prints configurations for the programs around Moorgate. */
@Command(
    name = "config",
    description = "Print a working configuration for another program.",
    footer = "moorgate config nginx > nginx.conf",
    subcommands = {
      ConfigCommand.Registry.class,
      ProxyCommand.Nginx.class,
      ProxyCommand.Caddy.class,
      ProxyCommand.Envoy.class,
      ProxyCommand.Traefik.class,
      IngressNginxCommand.class,
      KubeletCommand.class,
      ComposeCommand.class,
      SystemdCommand.class
    })
final class ConfigCommand {
  static final String BEHIND_PROXY = "127.0.0.1:5001";

  @Command(
      name = "registry",
      description = "For Distribution 2.8 or 3, with Moorgate as its token realm.",
      footer = "moorgate config registry > registry.yml && registry serve registry.yml")
  static final class Registry extends StoreCommand {
    @Option(
        names = "--behind-gate",
        description = "Leave authentication to the gate, and listen on " + BEHIND_PROXY + ".")
    boolean behindGate;

    @Option(
        names = "--listen",
        paramLabel = "H:P",
        description = "The registry's address (default: the port of `host`, or 5000).")
    @Nullable Address listen;

    @Option(
        names = "--storage",
        paramLabel = "DIR",
        defaultValue = "/var/lib/registry",
        description = "Where images are kept (default: ${DEFAULT-VALUE}).")
    String storage;

    @Option(
        names = "--ca-file",
        paramLabel = "FILE",
        description = "Where the registry finds what `keys ca` prints (default: in the state).")
    @Nullable String caFile;

    @Option(
        names = "--mirror",
        paramLabel = "UPSTREAM",
        description = "Be this entry of `mirrors` instead, for Distribution 3.")
    @Nullable Host mirror;

    @Option(names = "--standby", description = "With --mirror: serve its cache while it cannot.")
    boolean standby;

    @Override
    void run(Store store) {
      Config config = config(store);
      if (mirror != null) {
        out().print(mirror(config, mirror).render());
        return;
      } else if (standby) {
        throw wrongUsage("--standby goes with --mirror");
      }
      Address usual = behindGate ? Address.parse(BEHIND_PROXY) : publicAddress(config, 5000);
      Optional<String> trust =
          behindGate ? Optional.empty() : Optional.of(caFile != null ? caFile : trustFile(store));
      out()
          .print(
              new RegistryConfig(requireNonNullElse(listen, usual), storage, trust).render(config));
    }

    private MirrorConfig mirror(Config config, Host upstream) {
      if (listen != null || caFile != null) {
        throw wrongUsage(
            "a mirror listens on loopback, at the `port` of its entry, and has no CA file");
      }
      Mirror entry =
          config
              .mirrors()
              .of(upstream)
              .orElseThrow(() -> new Failure("`mirrors` has no entry " + upstream));
      // A folder of its own, even if it is given the private registry's.
      return new MirrorConfig(entry, storage + "/mirrors/" + entry.prefix(), standby);
    }

    private String trustFile(Store store) {
      return store
          .localFile(StateSection.SIGNING, "ca.crt")
          .map(ca -> hasCaFile(store) ? ca : ca.resolveSibling("tls.crt"))
          .map(Path::toString)
          .orElse("/etc/distribution/moorgate-ca.crt");
    }

    private boolean hasCaFile(Store store) {
      return store.read(StateSection.SIGNING).isEmpty()
          || new SigningFiles(store, clock()).read().hasCaFile();
    }
  }

  /** Where clients expect the registry: on loopback if its host says so, and else everywhere. */
  static Address publicAddress(Config config, int usualPort) {
    Host host = config.host();
    return new Address(host.isLoopback() ? "127.0.0.1" : "0.0.0.0", host.port().orElse(usualPort));
  }
}
