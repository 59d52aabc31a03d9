package io.moorgate.recipes;

import io.moorgate.config.Mirror;
import io.moorgate.oci.Host;
import io.moorgate.text.Glob;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** What nginx's templates need to know of mirrors that have Distribution as their cache. */
final class NginxMirrors {
  private static final String TAG = "[\\w.-]*";

  private NginxMirrors() {}

  static Map<String, Object> values(Host host, List<Mirror> mirrors) {
    return Map.of(
        "mirrored", !mirrors.isEmpty(),
        "hostPattern", inQuery(host),
        "mirrors", mirrors.stream().map(NginxMirrors::values).toList());
  }

  private static Map<String, Object> values(Mirror mirror) {
    Map<String, Object> values = new HashMap<>();
    values.put("slug", mirror.slug());
    // The name of a variable must fit a bucket of nginx's hash table, and a slug may not.
    values.put("variable", mirror.port());
    values.put("prefix", mirror.prefix());
    values.put("prefixPattern", literal(mirror.prefix()));
    values.put("upstreamPattern", inQuery(mirror.upstream()));
    values.put("unprefixed", mirror.unprefixed().stream().map(NginxMirrors::literal).toList());
    values.put("address", MirrorConfig.address(mirror, false));
    values.put("standby", MirrorConfig.address(mirror, true));
    values.put("healthPath", Mirror.HEALTH_PATH + "/" + mirror.prefix());
    values.put("routes", routes(mirror));
    return values;
  }

  /**
   * In the order of their patterns. A manifest is small, so an upstream that hangs is soon left.
   */
  private static List<Map<String, Object>> routes(Mirror mirror) {
    List<Map<String, Object>> routes = new ArrayList<>();
    var otherTags = new Mirror.TagCache(Glob.parse("*"), Duration.ZERO);
    for (Mirror.TagCache rule :
        Stream.concat(mirror.tagCache().stream(), Stream.of(otherTags)).toList()) {
      String tags = literal(rule.tags().example("*")).replace("*", TAG);
      Map<String, String> kept =
          Map.of("seconds", rule.time().isZero() ? "" : Long.toString(rule.time().toSeconds()));
      routes.add(
          route("tags-" + routes.size(), "[^?]+/manifests/" + tags + "(?:\\?|$)", "10s", kept));
    }
    routes.add(route("manifests", "[^?]+/manifests/[^/?]+(?:\\?|$)", "10s", false));
    routes.add(route("blobs", "", "5m", false));
    return routes;
  }

  private static Map<String, Object> route(
      String name, String pattern, String patience, Object kept) {
    return Map.of("name", name, "pattern", pattern, "patience", patience, "kept", kept);
  }

  static String inQuery(Host host) {
    return literal(host.toString()).replace(":", "(?::|%3[Aa])");
  }

  /** Of what a host, a name or a tag can hold, only these mean something in a pattern. */
  static String literal(String text) {
    return text.replaceAll("[.\\[\\]]", "\\\\$0");
  }
}
