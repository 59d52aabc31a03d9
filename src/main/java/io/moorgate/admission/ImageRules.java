package io.moorgate.admission;

import io.moorgate.config.Config;
import io.moorgate.config.Mirror;
import io.moorgate.oci.ImageReference;
import io.moorgate.text.Glob;
import io.moorgate.text.Quote;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** The list {@code images.allow}. Nothing that a Pod says of itself has any bearing on it. */
record ImageRules(Config config) {
  private static final int MAX_COMPLAINTS = 10;

  /** One line for each image that is not allowed. */
  List<String> complaints(List<PodImage> images) {
    List<Glob> allow = config.images().allow();
    return images.stream()
        .filter(image -> !allow.isEmpty() && image.reference().filter(this::allows).isEmpty())
        .limit(MAX_COMPLAINTS)
        .map(
            image ->
                "the image %s of %s matches nothing in images.allow %s"
                    .formatted(
                        Quote.of(image.image()),
                        Quote.of(image.owner()),
                        Quote.line(allow.toString())))
        .toList();
  }

  private boolean allows(ImageReference written) {
    ImageReference image = written.normalized();
    // With a digest, the runtime ignores the tag.
    String version = image.digest().map(d -> "@" + d).orElse(":" + image.tag().orElse("latest"));
    return namesOf(image)
        .anyMatch(
            name ->
                config.images().allow().stream()
                    .anyMatch(glob -> glob.matches(namesVersion(glob) ? name + version : name)));
  }

  /** Any other pattern is kept from the tag, or {@code *-signed} would allow {@code x:y-signed}. */
  private static boolean namesVersion(Glob glob) {
    String pattern = glob.toString();
    return Math.max(pattern.lastIndexOf(':'), pattern.lastIndexOf('@')) > pattern.lastIndexOf('/');
  }

  /** A mirrored image goes by its upstream's name too, so a rewrite does not get it refused. */
  private Stream<String> namesOf(ImageReference image) {
    String repository = config.mirrors().canonical(image.repository().name());
    Optional<Mirror> mirror =
        image
            .host()
            .filter(config.host()::equals)
            .flatMap(ours -> config.mirrors().serving(repository));
    return Stream.concat(
        Stream.of(image.name(), image.canonical().name()),
        mirror.stream()
            .flatMap(
                m ->
                    Stream.of(m.upstream(), ImageReference.canonical(m.upstream()))
                        .map(host -> host + repository.substring(m.prefix().length()))));
  }
}
