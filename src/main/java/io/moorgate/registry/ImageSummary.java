package io.moorgate.registry;

import com.fasterxml.jackson.databind.JsonNode;
import io.moorgate.http.Request;
import io.moorgate.oci.Action;
import io.moorgate.oci.Descriptor;
import io.moorgate.oci.Image;
import io.moorgate.oci.Manifest;
import io.moorgate.oci.Scope;
import io.moorgate.text.Json;
import java.net.URI;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.format.DateTimeParseException;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * What a list says of an image.
 *
 * @param bytes of all its manifests and blobs as they are stored, each counted once
 * @param created when it was built. A registry does not say when it was pushed
 */
public record ImageSummary(String digest, long bytes, Optional<Instant> created) {
  public static ImageSummary of(Manifests manifests, String tag) {
    Image image = Image.load(manifests.get(tag), child -> manifests.get(child.digest()).bytes());
    Stream<Descriptor> parts =
        Stream.concat(
            image.manifests().values().stream().map(Manifest::descriptor), image.blobs().stream());
    Optional<Instant> created =
        timeIn(Json.parse(image.root().bytes()).at("/annotations/org.opencontainers.image.created"))
            .or(
                () ->
                    Optional.of(image.usualManifest())
                        .filter(Manifest::isImage)
                        .flatMap(usual -> timeIn(configOf(manifests, usual).path("created"))));
    return new ImageSummary(
        image.root().descriptor().digest(), parts.mapToLong(Descriptor::size).sum(), created);
  }

  private static JsonNode configOf(Manifests manifests, Manifest image) {
    String path = "/v2/" + manifests.repository() + "/blobs/" + image.config().digest();
    URI url = manifests.session().endpoint().origin().resolve(path);
    Scope scope = Scope.of(manifests.repository(), Action.PULL);
    String job = "read a config in " + manifests.repository();
    return Retry.of(
        job,
        () -> {
          try (var response = manifests.session().send(new Request("GET", url), scope)) {
            return response.expect(200, job).jsonOrEmpty();
          }
        });
  }

  /** Reproducible builds write the year 1 or 1970, for no date at all. */
  public static Optional<Instant> timeIn(JsonNode text) {
    try {
      return Optional.of(OffsetDateTime.parse(text.asText()).toInstant())
          .filter(time -> time.getEpochSecond() > 1);
    } catch (DateTimeParseException e) {
      return Optional.empty();
    }
  }
}
