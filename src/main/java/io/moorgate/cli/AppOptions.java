package io.moorgate.cli;

import io.moorgate.config.Config;
import io.moorgate.oci.Host;
import io.moorgate.recipes.ProxyConfig;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that put a proxy in front of some other application. */
final class AppOptions {
  @Option(
      names = "--app",
      paramLabel = "NAME",
      description = "Guard this application, not the registry.")
  @Nullable String name;

  @Option(
      names = "--app-host",
      paramLabel = "HOST",
      description = "The application's public name (default: `host`).")
  @Nullable Host host;

  Optional<ProxyConfig.App> choice(Config config) {
    if (name != null) {
      return Optional.of(new ProxyConfig.App(name, host != null ? host : config.host()));
    }
    IdleOptions.refuse("--app-host goes with --app", host);
    return Optional.empty();
  }

  void warnOfMirrors(Config config, Terminal terminal, String advice) {
    if (name == null && !config.mirrors().all().isEmpty()) {
      terminal.note("this leaves `mirrors` out; " + advice);
    }
  }
}
