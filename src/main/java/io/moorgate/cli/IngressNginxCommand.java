package io.moorgate.cli;

import io.moorgate.config.Config;
import io.moorgate.recipes.IngressNginxConfig;
import io.moorgate.store.Store;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Prints Ingresses, which name Services and a Secret where other proxies name ports and files. */
@Command(
    name = "ingress-nginx",
    description = "For ingress-nginx, which asks the gate with auth-url.",
    footer = "moorgate config ingress-nginx --registry registry.images:5000 | kubectl apply -f -")
final class IngressNginxCommand extends StoreCommand {
  @Option(
      names = "--moorgate",
      paramLabel = "SERVICE",
      defaultValue = "moorgate.moorgate:8080",
      description = "Moorgate's Service, as NAME.NAMESPACE:PORT (default: ${DEFAULT-VALUE}).")
  String moorgate;

  @Option(
      names = {"--registry", "--upstream"},
      paramLabel = "SERVICE",
      required = true,
      description = "The Service of the registry or the application, in the same form.")
  String upstream;

  @Option(
      names = "--tls-secret",
      paramLabel = "NAME",
      description = "Serve TLS with this Secret, from that Service's namespace.")
  @Nullable String tlsSecret;

  @Mixin AppOptions app;

  @Override
  void run(Store store) {
    if (app.name != null && app.host == null) {
      throw wrongUsage("--app needs --app-host here, since all Ingresses share one port");
    }
    Config config = config(store);
    out().print(checked(() -> ingresses(config)).render(config));
    app.warnOfMirrors(config, terminal(), "`install` routes to them");
  }

  private IngressNginxConfig ingresses(Config config) {
    return new IngressNginxConfig(
        IngressNginxConfig.Service.parse(moorgate),
        IngressNginxConfig.Service.parse(upstream),
        Optional.ofNullable(tlsSecret),
        app.choice(config));
  }
}
