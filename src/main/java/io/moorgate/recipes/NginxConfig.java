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
        : site(config);
  }

  public String whole(Config config) {
    String site = fragment(config).indent(2).replaceAll("(?m) +$", "").stripTrailing();
    return Template.render("config/nginx.conf", Map.of("site", site));
  }

  private String site(Config config) {
    Map<String, Object> values = proxy.values(config);
    List<Mirror> mirrors = proxy.mirrorServer().isPresent() ? List.of() : config.mirrors().all();
    values.putAll(NginxMirrors.values(config.host(), mirrors));
    values.put("cacheDirectory", cacheDirectory);
    return Template.render("config/nginx-site.conf", values);
  }
}
