package io.moorgate.recipes;

import io.moorgate.config.Config;
import io.moorgate.config.Mirror;
import io.moorgate.text.Endpoint;
import io.moorgate.text.Template;
import java.util.List;
import java.util.Map;

/**
 * A configuration for nginx. With no mirror server, it routes to a Distribution for each mirror.
 *
 * @param cacheDirectory where answers about mirrored tags are kept
 */
public record NginxConfig(ProxyConfig proxy, String cacheDirectory) {
  public static final String USUAL_CACHE = "/var/cache/moorgate-tags";

  public NginxConfig {
    Endpoint.plainPath(cacheDirectory);
  }

  /** What goes inside {@code http { }}. */
  public String fragment(Config config) {
    return proxy.app().isPresent()
        ? Template.render("config/nginx-app.conf", proxy.values(config))
        : site(
            config, proxy.mirrorServer().isPresent() ? List.of() : config.mirrors().all(), false);
  }

  public String whole(Config config) {
    return wrap(fragment(config), false);
  }

  /** For the nginx in a mirror's Pod, which serves nothing else and can write only to /tmp. */
  public String forMirror(Config config, Mirror mirror) {
    return wrap(site(config, List.of(mirror), true), true);
  }

  private String site(Config config, List<Mirror> mirrors, boolean alone) {
    Map<String, Object> values = proxy.values(config);
    values.putAll(NginxMirrors.values(config.host(), mirrors, alone));
    values.put("registry", alone ? "" : proxy.upstream().toString());
    values.put("cacheDirectory", cacheDirectory);
    return Template.render("config/nginx-site.conf", values);
  }

  private static String wrap(String site, boolean unprivileged) {
    String indented = site.indent(2).replaceAll("(?m) +$", "").stripTrailing();
    return Template.render(
        "config/nginx.conf", Map.of("site", indented, "unprivileged", unprivileged));
  }
}
