package io.moorgate.admission;

import com.fasterxml.jackson.databind.JsonNode;
import io.moorgate.oci.ImageReference;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * One place in a Pod that names an image.
 *
 * @param owner the container's name, or {@code volume:NAME}
 * @param path its JSON pointer
 * @param before what an update replaces
 * @param pulled false if the node must have it already, under this very name
 */
record PodImage(String owner, String path, String image, Optional<String> before, boolean pulled) {
  private static final int MAX_PER_POD = 1000;

  /**
   * The images that a review of a Pod brings in: all at creation, and later those that change.
   *
   * @throws IllegalArgumentException if the Pod names more than any real one does
   */
  static List<PodImage> newIn(AdmissionReview review) {
    if (!review.isAbout("Pod") || !(review.is("CREATE") || review.is("UPDATE"))) {
      return List.of();
    }
    Map<String, String> old = new HashMap<>();
    if (review.is("UPDATE")) {
      all(review.oldObject(), Map.of()).forEach(found -> old.put(found.owner, found.image));
    }
    return all(review.object(), old).stream()
        .filter(found -> !found.before.equals(Optional.of(found.image)))
        .toList();
  }

  private static List<PodImage> all(JsonNode pod, Map<String, String> old) {
    List<PodImage> images = new ArrayList<>();
    for (String list : List.of("initContainers", "containers", "ephemeralContainers", "volumes")) {
      boolean volumes = list.equals("volumes");
      String field = volumes ? "/image/reference" : "/image";
      JsonNode items = pod.path("spec").path(list);
      for (int i = 0; items.isArray() && i < items.size(); i++) {
        JsonNode image = items.get(i).at(field);
        if (image.isTextual()) {
          if (images.size() == MAX_PER_POD) {
            throw new IllegalArgumentException(
                "the Pod names more than " + MAX_PER_POD + " images");
          }
          String owner = (volumes ? "volume:" : "") + items.get(i).path("name").asText();
          images.add(
              new PodImage(
                  owner,
                  "/spec/" + list + "/" + i + field,
                  image.asText(),
                  Optional.ofNullable(old.get(owner)),
                  !items
                      .get(i)
                      .at(volumes ? "/image/pullPolicy" : "/imagePullPolicy")
                      .asText()
                      .equals("Never")));
        }
      }
    }
    return images;
  }

  /** The image's name, if it is one. */
  Optional<ImageReference> reference() {
    try {
      var reference = ImageReference.parse(image);
      var unused = reference.canonical();
      return Optional.of(reference);
    } catch (IllegalArgumentException e) {
      return Optional.empty();
    }
  }
}
