package io.moorgate.recipes;

import io.moorgate.config.Config;
import io.moorgate.config.KubernetesNames;
import io.moorgate.text.Address;
import io.moorgate.text.Failure;
import io.moorgate.text.Quote;
import io.moorgate.text.Template;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The Ingresses with which ingress-nginx asks the gate.
 *
 * @param tlsSecret the Secret with the certificate, in the upstream's namespace
 */
public record IngressNginxConfig(
    Service moorgate, Service upstream, Optional<String> tlsSecret, Optional<ProxyConfig.App> app) {

  public IngressNginxConfig {
    if (!tlsSecret.stream().allMatch(KubernetesNames::isObject)) {
      throw new IllegalArgumentException(Quote.of(tlsSecret.get()) + " is not a Secret's name");
    }
  }

  /** A Kubernetes Service, by the address that nginx can resolve. */
  public record Service(String name, String namespace, Address address) {
    private static final Pattern FORM =
        Pattern.compile("([a-z][a-z0-9-]*)\\.([a-z0-9-]+)(\\.svc\\.[a-z0-9.-]+)?:\\d+");

    /** Parses {@code NAME.NAMESPACE:PORT}, which may go on to name the cluster's domain. */
    public static Service parse(String text) {
      Matcher parts = FORM.matcher(text);
      if (!parts.matches()) {
        throw new IllegalArgumentException(
            Quote.of(text) + " is not NAME.NAMESPACE:PORT; an Ingress can reach only a Service");
      }
      Address given = Address.parse(text);
      // nginx's resolver has no search path.
      String host = parts.group(3) == null ? given.host() + ".svc.cluster.local" : given.host();
      return new Service(parts.group(1), parts.group(2), new Address(host, given.port()));
    }

    private Map<String, Object> values() {
      return Map.of(
          "name", name, "namespace", namespace, "address", address, "port", address.port());
    }
  }

  public String render(Config config) {
    if (app.isEmpty() && !config.url().getPath().isEmpty()) {
      // rewrite-target would turn every path of the host into a pattern that ignores case.
      throw new Failure("behind ingress-nginx, `url` cannot have a path");
    }
    if (app.isEmpty() && config.filtersCatalog() && config.registry().url().isEmpty()) {
      throw new Failure(
          "behind ingress-nginx, `catalog: filtered` needs `registry: {url: \"http://%s\"}`"
              .formatted(upstream.address));
    }
    List<String> more = new ArrayList<>();
    if (config.filtersCatalog()) {
      more.add("/v2/_catalog");
    }
    if (config.hasPages()) {
      more.add("/ui");
    }
    return Template.render(
        "config/ingress-nginx.yaml",
        Map.of(
            "host", app.map(ProxyConfig.App::host).orElse(config.host()).name(),
            "app", app.map(ProxyConfig.App::name).orElse(""),
            "more", more,
            "moorgate", moorgate.values(),
            "upstream", upstream.values(),
            "tlsSecret", tlsSecret.orElse("")));
  }
}
