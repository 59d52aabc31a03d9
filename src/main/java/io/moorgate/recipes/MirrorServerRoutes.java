package io.moorgate.recipes;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.moorgate.config.Config;
import io.moorgate.config.Mirror;
import io.moorgate.text.Endpoint;
import java.net.URLEncoder;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** What a proxy's template needs to tell the mirrors' requests from the registry's. */
final class MirrorServerRoutes {
  private MirrorServerRoutes() {}

  static Map<String, Object> values(Config config, Endpoint server) {
    List<Mirror> mirrors = config.mirrors().all();
    String host = config.host().toString();
    return Map.of(
        "endpoint", server,
        "prefixes", spellings(mirrors.stream().map(Mirror::prefix)),
        "segments", spellings(mirrors.stream().flatMap(mirror -> mirror.unprefixed().stream())),
        "ownHost", host,
        "ownHostPattern", NginxMirrors.inQuery(config.host()),
        "ownHostsInQuery", Stream.of(host, URLEncoder.encode(host, UTF_8)).distinct().toList());
  }

  private static List<Map<String, String>> spellings(Stream<String> names) {
    return names.map(name -> Map.of("text", name, "pattern", NginxMirrors.literal(name))).toList();
  }
}
