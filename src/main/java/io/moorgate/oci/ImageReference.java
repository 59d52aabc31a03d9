package io.moorgate.oci;

import io.moorgate.text.Quote;
import java.util.Optional;
import java.util.regex.Pattern;

/** An image's name as it was written: {@code [host/]repository[:tag][@digest]}. */
public record ImageReference(
    Optional<Host> host, Repository repository, Optional<String> tag, Optional<String> digest) {
  public static final Host DOCKER_HUB = Host.parse("docker.io");

  private static final Pattern HUB_NAMES =
      Pattern.compile(
          "(?:(?:index\\.|registry-1\\.)?docker\\.io|registry\\.hub\\.docker\\.com)(?::443)?");
  private static final Pattern TAG = Pattern.compile("\\w[\\w.-]{0,127}");
  static final Pattern DIGEST =
      Pattern.compile("[a-z0-9]{1,32}(?:[.+_-][a-z0-9]{1,32}){0,3}:[a-zA-Z0-9=_-]{1,256}");

  public static ImageReference parse(String text) {
    String rest = text;
    Optional<String> digest = Optional.empty();
    Optional<String> tag = Optional.empty();
    Optional<Host> host = Optional.empty();
    int at = rest.indexOf('@');
    if (at >= 0) {
      digest = Optional.of(checked(DIGEST, "digest", rest.substring(at + 1)));
      rest = rest.substring(0, at);
    }
    int colon = rest.lastIndexOf(':');
    if (colon > rest.lastIndexOf('/')) {
      tag = Optional.of(checked(TAG, "tag", rest.substring(colon + 1)));
      rest = rest.substring(0, colon);
    }
    int slash = rest.indexOf('/');
    if (slash >= 0 && looksLikeHost(rest.substring(0, slash))) {
      host = Optional.of(Host.parse(rest.substring(0, slash)));
      rest = rest.substring(slash + 1);
    }
    return new ImageReference(host, new Repository(rest), tag, digest);
  }

  public static boolean isTag(String text) {
    return TAG.matcher(text).matches();
  }

  /** The name that container runtimes pull: {@code bash} is {@code docker.io/library/bash}. */
  public ImageReference normalized() {
    Host registry = host.filter(h -> !h.toString().equals("index.docker.io")).orElse(DOCKER_HUB);
    boolean official = registry.equals(DOCKER_HUB) && !repository.name().contains("/");
    Repository path = official ? new Repository("library/" + repository) : repository;
    return new ImageReference(Optional.of(registry), path, tag, digest);
  }

  /** The one name of a registry that has several. */
  public static Host canonical(Host host) {
    return HUB_NAMES.matcher(host.toString()).matches() ? DOCKER_HUB : host;
  }

  /** As {@link #normalized}, and with Docker Hub under that one name. */
  public ImageReference canonical() {
    return new ImageReference(host.map(written -> canonical(written)), repository, tag, digest)
        .normalized();
  }

  /** The host and the repository, with no tag or digest. */
  public String name() {
    return host.map(h -> h + "/").orElse("") + repository;
  }

  /**
   * Runtimes take the {@code Acme} of {@code Acme/web} for a host too. We refuse that name, because
   * in lower case it would be Docker Hub's {@code acme/web}.
   */
  private static boolean looksLikeHost(String segment) {
    return segment.equalsIgnoreCase("localhost") || segment.contains(".") || segment.contains(":");
  }

  private static String checked(Pattern form, String what, String text) {
    if (!form.matcher(text).matches()) {
      throw new IllegalArgumentException(Quote.of(text) + " is not a " + what);
    }
    return text;
  }

  @Override
  public String toString() {
    return name() + tag.map(t -> ":" + t).orElse("") + digest.map(d -> "@" + d).orElse("");
  }
}
