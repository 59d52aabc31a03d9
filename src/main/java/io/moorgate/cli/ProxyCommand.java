package io.moorgate.cli;

import static java.util.Objects.requireNonNullElse;

import io.moorgate.config.Config;
import io.moorgate.recipes.NginxConfig;
import io.moorgate.recipes.ProxyConfig;
import io.moorgate.store.Store;
import io.moorgate.text.Address;
import io.moorgate.text.Endpoint;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Prints the configuration of a proxy, with the options that all proxies share. */
abstract class ProxyCommand extends StoreCommand {
  @Option(
      names = "--listen",
      paramLabel = "H:P",
      description = "The proxy's address (default: the port of `host`, or 80, or 443 with TLS).")
  @Nullable Address listen;

  @Option(
      names = "--moorgate",
      paramLabel = "H:P",
      defaultValue = "127.0.0.1:8080",
      description = "Moorgate's address, or unix:PATH (default: ${DEFAULT-VALUE}).")
  Endpoint moorgate;

  @Option(
      names = {"--registry", "--upstream"},
      paramLabel = "H:P",
      defaultValue = ConfigCommand.BEHIND_PROXY,
      description = "The address of the registry or the application (default: ${DEFAULT-VALUE}).")
  Address upstream;

  @Option(
      names = "--mirror-server",
      paramLabel = "ADDRESS",
      description = "Send `mirrors` to the Moorgate that caches them, at H:P or unix:PATH.")
  @Nullable Endpoint mirrorServer;

  @Mixin AppOptions app;

  @Mixin TlsOptions certificate;

  abstract String render(ProxyConfig proxy, Config config);

  @Override
  final void run(Store store) {
    Config config = config(store);
    out().print(checked(() -> render(proxy(config), config)));
    if (!(this instanceof Nginx) && mirrorServer == null) {
      app.warnOfMirrors(config, terminal(), "give --mirror-server to route to them");
    }
  }

  private ProxyConfig proxy(Config config) {
    Optional<ProxyConfig.Tls> tls = certificate.choice();
    Address usual = ConfigCommand.publicAddress(config, tls.isPresent() ? 443 : 80);
    if (app.name != null) {
      IdleOptions.refuse("--app does not go with --mirror-server", mirrorServer);
    }
    return new ProxyConfig(
        requireNonNullElse(listen, usual),
        moorgate,
        upstream,
        tls,
        app.choice(config),
        Optional.ofNullable(mirrorServer));
  }

  @Command(
      name = "nginx",
      description = "For nginx, which asks the gate with auth_request, and routes to the mirrors.",
      footer = "moorgate config nginx --fragment > /etc/nginx/conf.d/registry.conf")
  static final class Nginx extends ProxyCommand {
    @Option(names = "--fragment", description = "Print only what goes inside http { }.")
    boolean fragment;

    @Option(
        names = "--cache-dir",
        paramLabel = "DIR",
        defaultValue = NginxConfig.USUAL_CACHE,
        description =
            "Without --mirror-server, for what mirrors say of tags (default: ${DEFAULT-VALUE}).")
    String cacheDirectory;

    @Override
    String render(ProxyConfig proxy, Config config) {
      var nginx = new NginxConfig(proxy, cacheDirectory);
      return fragment ? nginx.fragment(config) : nginx.whole(config);
    }
  }

  @Command(
      name = "caddy",
      description = "For Caddy, which asks the gate with forward_auth.",
      footer = "moorgate config caddy > Caddyfile && caddy run")
  static final class Caddy extends ProxyCommand {
    @Override
    String render(ProxyConfig proxy, Config config) {
      return proxy.forCaddy(config);
    }
  }

  @Command(
      name = "envoy",
      description = "For Envoy, which asks the gate with ext_authz.",
      footer = "moorgate config envoy > envoy.yaml && envoy -c envoy.yaml")
  static final class Envoy extends ProxyCommand {
    @Override
    String render(ProxyConfig proxy, Config config) {
      return proxy.forEnvoy(config);
    }
  }

  @Command(
      name = "traefik",
      description = "For Traefik, which asks the gate with forwardAuth.",
      footer = "moorgate config traefik > /etc/traefik/dynamic/registry.yaml")
  static final class Traefik extends ProxyCommand {
    @Option(
        names = "--static",
        description = "Print the static configuration, with --listen in it.")
    boolean entryPoint;

    @Override
    String render(ProxyConfig proxy, Config config) {
      return proxy.forTraefik(config, entryPoint);
    }
  }
}
