package io.moorgate.admission;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.moorgate.config.Config;
import io.moorgate.config.Mirror;
import io.moorgate.oci.ImageReference;
import io.moorgate.oci.Repository;
import io.moorgate.text.Json;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiPredicate;
import java.util.function.Predicate;

/** Points a Pod's images at our registry or its mirrors, keeping tag and digest. */
record ImageRewrite(
    Config config, Predicate<Mirror> healthy, BiPredicate<ImageReference, Repository> reachable) {
  /** The names as they were written, as a JSON object by container. */
  private static final String ORIGINALS = "moorgate.io/original-images";

  /** The new name for each image that should get one. */
  Map<PodImage, String> plan(List<PodImage> images) {
    Map<PodImage, String> plan = new LinkedHashMap<>();
    for (PodImage image : images) {
      image
          .reference()
          .filter(reference -> image.pulled())
          .flatMap(reference -> target(reference, image.before()))
          .ifPresent(name -> plan.put(image, name));
    }
    return plan;
  }

  private Optional<String> target(ImageReference written, Optional<String> before) {
    if (written.host().isEmpty() && config.images().defaultRegistry()) {
      return Optional.of(config.host() + "/" + written);
    }
    ImageReference full = written.canonical();
    Optional<Mirror> mirror =
        config.images().rewrite()
            ? config.mirrors().forImagesAt(written.normalized().host().orElseThrow())
            : Optional.empty();
    if (mirror.isEmpty() || !Repository.isValid(mirror.get().prefix() + "/" + full.repository())) {
      return Optional.empty();
    }
    var mirrored = new Repository(mirror.get().prefix() + "/" + full.repository());
    String name =
        new ImageReference(Optional.of(config.host()), mirrored, full.tag(), full.digest())
            .toString();
    // Applying the same manifest again must not restart a container that already runs.
    return (healthy.test(mirror.get()) && reachable.test(full, mirrored))
            || before.equals(Optional.of(name))
        ? Optional.of(name)
        : Optional.empty();
  }

  static void apply(Map<PodImage, String> plan, AdmissionReview review, JsonPatch patch) {
    ObjectNode originals = recorded(review);
    plan.forEach(
        (image, name) -> {
          patch.replace(image.path(), name);
          originals.put(image.owner(), image.image());
        });
    // A subresource can change no annotation.
    if (review.subResource().isEmpty()) {
      patch.annotate(ORIGINALS, originals.toString());
    }
  }

  private static ObjectNode recorded(AdmissionReview review) {
    String text = review.object().at("/metadata/annotations").path(ORIGINALS).asText();
    try {
      return Json.parse(text.getBytes(UTF_8)) instanceof ObjectNode object ? object : Json.object();
    } catch (IllegalArgumentException e) {
      return Json.object();
    }
  }
}
