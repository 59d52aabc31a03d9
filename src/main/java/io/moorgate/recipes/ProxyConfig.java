package io.moorgate.recipes;

import io.moorgate.config.Config;
import io.moorgate.oci.Host;
import io.moorgate.oci.Scope;
import io.moorgate.text.Address;
import io.moorgate.text.Endpoint;
import io.moorgate.text.Failure;
import io.moorgate.text.Template;
import java.net.URI;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * A proxy that asks the gate before it passes a request on.
 *
 * @param upstream the registry, or the application
 * @param app the application that it guards, if that is not the registry
 * @param mirrorServer the Moorgate that serves the mirrors, which checks access for itself
 */
public record ProxyConfig(
    Address listen,
    Endpoint moorgate,
    Address upstream,
    Optional<Tls> tls,
    Optional<App> app,
    Optional<Endpoint> mirrorServer) {

  public ProxyConfig(
      Address listen, Endpoint moorgate, Address upstream, Optional<Tls> tls, Optional<App> app) {
    this(listen, moorgate, upstream, tls, app, Optional.empty());
  }

  /** An application, by its name in the rules and its public host. */
  public record App(String name, Host host) {
    public App {
      Scope.ofApp(name);
    }
  }

  /** The files of the proxy's certificate. */
  public record Tls(String certificate, String key) {
    public Tls {
      Endpoint.plainPath(certificate);
      Endpoint.plainPath(key);
    }
  }

  public String forCaddy(Config config) {
    Map<String, Object> values = values(config);
    values.put("moorgate", forCaddy(moorgate));
    mirrorServer.ifPresent(server -> values.put("mirrorAddress", forCaddy(server)));
    return Template.render("config/Caddyfile", values);
  }

  private static String forCaddy(Endpoint endpoint) {
    return endpoint instanceof Endpoint.UnixSocket socket
        ? "unix/" + socket.path()
        : endpoint.toString();
  }

  public String forEnvoy(Config config) {
    Map<String, Object> values = values(config);
    var clusters =
        new ArrayList<>(List.of(cluster("moorgate", moorgate), cluster("upstream", upstream)));
    mirrorServer.ifPresent(server -> clusters.add(cluster("mirror", server)));
    values.put("clusters", clusters);
    return Template.render("config/envoy.yaml", values);
  }

  private static Map<String, Object> cluster(String name, Endpoint endpoint) {
    return endpoint instanceof Address address
        ? Map.of("name", name, "socket", "", "address", address.bindHost(), "port", address.port())
        : Map.of(
            "name",
            name,
            "socket",
            ((Endpoint.UnixSocket) endpoint).path().toString(),
            "address",
            "");
  }

  /** Traefik reads its entry points and its routes from different files. */
  public String forTraefik(Config config, boolean entryPoint) {
    if (moorgate instanceof Endpoint.UnixSocket) {
      throw new IllegalArgumentException("Traefik cannot reach a Unix socket; give --moorgate H:P");
    } else if (mirrorServer.filter(Endpoint.UnixSocket.class::isInstance).isPresent()) {
      throw new IllegalArgumentException(
          "Traefik cannot reach a Unix socket; give --mirror-server H:P");
    }
    Map<String, Object> values = values(config);
    values.put("name", app.map(guarded -> "moorgate-app-" + guarded.name()).orElse("moorgate"));
    return Template.render(
        entryPoint ? "config/traefik-static.yaml" : "config/traefik.yaml", values);
  }

  /** What every proxy's template may use. */
  Map<String, Object> values(Config config) {
    Map<String, Object> values = new HashMap<>();
    values.put("host", app.map(App::host).orElse(config.host()).name());
    values.put("listen", listen);
    values.put("listenHost", listen.bindHost());
    values.put("listenPort", listen.port());
    values.put("moorgate", moorgate);
    values.put("upstream", upstream);
    values.put("app", app.map(App::name).orElse(""));
    values.put(
        "mirrorServer",
        mirrorServer
            .<Object>map(server -> MirrorServerRoutes.values(config, server))
            .orElse(false));
    values.put("tokenPath", tokenPath(config));
    values.put("certificate", tls.map(Tls::certificate).orElse(""));
    values.put("key", tls.map(Tls::key).orElse(""));
    return values;
  }

  private static String tokenPath(Config config) {
    String path = URI.create(config.realm()).getRawPath();
    // Some proxies match the decoded path and some the raw one.
    if (path.contains("%")) {
      throw new Failure("behind a proxy, the path of `url` cannot hold a percent escape");
    }
    return path;
  }
}
