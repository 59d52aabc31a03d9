package io.moorgate.config;

import io.moorgate.oci.Host;
import io.moorgate.oci.ImageReference;
import io.moorgate.oci.Repository;
import io.moorgate.text.Failure;
import io.moorgate.text.Glob;
import io.moorgate.text.Quote;
import java.net.URI;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/**
 * One entry of the {@code mirrors} section: a pull-through cache of another registry.
 *
 * @param upstream that registry, as it is written in image names
 * @param url where its API is
 * @param roots the CAs to trust there; none stands for the system's
 * @param expiry how long what is cached is kept after its last use
 * @param maxSize a bound on disk use, such as {@code 20Gi}
 * @param tagCache for how long the upstream is not asked about a tag again; the first match counts
 * @param unprefixed first segments of names that are this mirror's even without its prefix
 * @param port where a Distribution that is its cache listens; the standby has the next one
 * @param healthUrl answers 200 while the mirror works, if it is not where {@code install} puts it
 */
public record Mirror(
    Host upstream,
    URI url,
    List<X509Certificate> roots,
    Duration expiry,
    String maxSize,
    List<TagCache> tagCache,
    List<String> unprefixed,
    Optional<URI> healthUrl,
    int port) {

  /** The port of an installed mirror's Service. */
  public static final int PORT = 8080;

  /** The path at which a mirror says whether it works. */
  public static final String HEALTH_PATH = "/healthz";

  private static final int MAX_SLUG = 40;

  /** Tags, and how long an answer about one of them is reused. */
  public record TagCache(Glob tags, Duration time) {}

  /** The first segment of its repositories' names. An image's path has no room for a colon. */
  public String prefix() {
    return upstream.toString().replace(':', '-');
  }

  /** A short name for it, of a-z, 0-9 and dashes. */
  public String slug() {
    String slug = prefix().replace('.', '-');
    return slug.length() <= MAX_SLUG
        ? slug
        : slug.substring(0, MAX_SLUG - 9) + "-" + HexFormat.of().toHexDigits(slug.hashCode());
  }

  /** {@link #maxSize} as {@code du -k} counts. */
  public long maxKibibytes() {
    String unit = maxSize.replaceFirst("\\d+", "");
    double factor = Math.pow(unit.endsWith("i") ? 1024 : 1000, "MGTP".indexOf(unit.charAt(0)) + 2);
    return (long) (Long.parseLong(maxSize.replace(unit, "")) * factor / 1024);
  }

  /** How the names of the variables that hold its login begin. */
  public String loginVariable() {
    return "MIRROR_" + slug().replace('-', '_').toUpperCase(Locale.ROOT);
  }

  /** For how long the upstream is not asked about this tag again. */
  public Duration cacheTime(String tag) {
    return tagCache.stream()
        .filter(rule -> rule.tags.matches(tag))
        .map(TagCache::time)
        .findFirst()
        .orElse(Duration.ZERO);
  }

  /** The query that asks {@link #HEALTH_PATH} about this mirror. */
  public String healthQuery() {
    return "mirror=" + prefix();
  }

  /** The name of its Service. */
  public String serviceName() {
    return "moorgate-mirror-" + slug();
  }

  static Optional<Mirror> read(String key, YamlValue value) {
    var fields =
        value.fields(
            "url",
            "ca",
            "caFile",
            "expiry",
            "maxSize",
            "tagCache",
            "unprefixed",
            "healthUrl",
            "port");
    Host upstream;
    try {
      upstream = ImageReference.parse(Host.parse(key) + "/x/y").normalized().host().orElseThrow();
      // With no dot or port in it, it could be the start of a private repository's name.
      if (!key.matches("[^\\[]*[.:].*")) {
        throw new IllegalArgumentException(
            "a mirror is named by its upstream's host, such as docker.io");
      }
    } catch (IllegalArgumentException e) {
      value.fault(Failure.explain(e));
      return Optional.empty();
    }
    String api =
        upstream.equals(ImageReference.DOCKER_HUB) ? "registry-1.docker.io" : upstream.toString();
    return Optional.of(
        new Mirror(
            upstream,
            fields.get("url").as(Config::parseUrl).orElse(URI.create("https://" + api)),
            TrustedRoots.read(fields),
            fields
                .get("expiry")
                .duration(Duration.ofDays(7), Duration.ofSeconds(1), Duration.ofDays(3650)),
            fields.get("maxSize").as(KubernetesNames::size).orElse("20Gi"),
            tagCache(fields.get("tagCache")),
            fields.get("unprefixed").listOf(Mirror::parseSegment),
            fields.get("healthUrl").as(Config::parseUrl),
            // It follows from the name alone, so adding a mirror never moves another.
            fields
                .get("port")
                .as(Mirror::parsePort)
                .orElse(20_000 + 2 * Math.floorMod(upstream.toString().hashCode(), 5000))));
  }

  private static List<TagCache> tagCache(YamlValue section) {
    List<TagCache> times = new ArrayList<>();
    section
        .entries()
        .forEach(
            (tags, time) -> {
              if (tags.matches("[\\w.*-]{1,128}")) {
                times.add(
                    new TagCache(
                        Glob.parse(tags),
                        time.required()
                            .duration(Duration.ZERO, Duration.ZERO, Duration.ofDays(365))));
              } else {
                time.fault("can match no tag");
              }
            });
    return List.copyOf(times);
  }

  private static String parseSegment(String text) {
    if (new Repository(text).name().contains("/")) {
      throw new IllegalArgumentException(
          Quote.of(text) + " is more than the first segment of a name");
    }
    return text;
  }

  private static int parsePort(String text) {
    if (!text.matches("[1-9]\\d{0,4}") || Integer.parseInt(text) >= 0xFFFF) {
      throw new IllegalArgumentException(Quote.of(text) + " is not a port");
    }
    return Integer.parseInt(text);
  }
}
