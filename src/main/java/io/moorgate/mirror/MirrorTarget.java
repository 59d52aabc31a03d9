package io.moorgate.mirror;

import io.moorgate.config.Config;
import io.moorgate.config.Mirror;
import io.moorgate.config.Mirrors;
import io.moorgate.oci.Form;
import io.moorgate.oci.Host;
import io.moorgate.oci.Repository;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A request's target under its public name, with the mirror's prefix. Access is decided on this,
 * and what is served follows from this alone, so the two cannot disagree.
 *
 * @param mirror empty if containerd asks for a registry that is not mirrored
 */
record MirrorTarget(Optional<Mirror> mirror, String path, String query) {
  static final String ROOT = "/v2/";

  private static final Pattern ROUTE =
      Pattern.compile("/v2/(.+?)/(blobs/uploads|manifests|blobs|tags|referrers)/([^/]*)");

  /**
   * Empty for a request that is the private registry's.
   *
   * @throws IllegalArgumentException if it names an upstream in a way that cannot be read
   */
  static Optional<MirrorTarget> of(Config config, String path, String query) {
    Matcher route = ROUTE.matcher(path);
    if (!route.matches()) {
      return Optional.empty();
    }
    Mirrors mirrors = config.mirrors();
    String name = route.group(1);
    Optional<Mirror> prefixed = mirrors.serving(name);
    Optional<Host> namespace =
        (query.contains("ns=") ? Form.parse(query).one("ns") : Optional.<String>empty())
            .map(Host::parse)
            .filter(host -> !host.equals(config.host()));
    Optional<Mirror> named = namespace.flatMap(mirrors::forImagesAt);
    if (prefixed.isPresent() && (named.isEmpty() || named.equals(prefixed))) {
      return Optional.of(new MirrorTarget(prefixed, path, query));
    } else if (namespace.isPresent() && named.isEmpty()) {
      return Optional.of(new MirrorTarget(Optional.empty(), path, query));
    }
    return named
        .or(() -> mirrors.servingUnprefixed(name))
        .map(
            mirror ->
                new MirrorTarget(
                    Optional.of(mirror),
                    ROOT + mirror.prefix() + path.substring(ROOT.length() - 1),
                    query));
  }

  /**
   * What the upstream calls it. Ask only once the path is known to be a plain pull.
   *
   * @throws IllegalArgumentException if no upstream could have it
   */
  Name name(Mirrors mirrors) {
    Matcher route = ROUTE.matcher(path);
    String full = route.matches() ? mirrors.canonical(route.group(1)) : "";
    if (!full.contains("/") || route.group(2).contains("/")) {
      throw new IllegalArgumentException("this is not a pull of a name under the mirror's prefix");
    }
    var name =
        new Name(
            new Repository(full.substring(full.indexOf('/') + 1)),
            Name.Kind.valueOf(route.group(2).toUpperCase(Locale.ROOT)),
            route.group(3));
    if (name.reference().contains(":") && name.digest().isEmpty()) {
      throw new IllegalArgumentException("a digest must be SHA-256 or SHA-512, in lower-case hex");
    }
    return name;
  }

  @Override
  public String toString() {
    return query.isEmpty() ? path : path + "?" + query;
  }
}
