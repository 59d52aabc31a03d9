package io.moorgate.mirror;

import com.fasterxml.jackson.databind.JsonNode;
import io.moorgate.cache.Digest;
import io.moorgate.oci.Repository;
import io.moorgate.text.Json;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** The sizes that recent manifests gave their layers: where a body that has no end is cut off. */
final class LayerSizes {
  private static final int MAX_LAYERS = 4096;
  private static final int MAX_MANIFEST_BYTES = 256 << 10;

  private final Map<Name, Long> sizes = new LinkedHashMap<>();

  synchronized void learn(Repository repository, byte[] manifest) {
    if (manifest.length > MAX_MANIFEST_BYTES) {
      return;
    }
    JsonNode json;
    try {
      json = Json.parse(manifest);
    } catch (IllegalArgumentException e) {
      return;
    }
    for (JsonNode layer :
        Stream.concat(Stream.of(json.path("config")), json.path("layers").valueStream()).toList()) {
      String digest = layer.path("digest").asText();
      if (Digest.parse(digest).isPresent() && layer.path("size").asLong() > 0) {
        sizes.put(new Name(repository, Name.Kind.BLOBS, digest), layer.path("size").asLong());
      }
      if (sizes.size() > MAX_LAYERS) {
        sizes.remove(sizes.keySet().iterator().next());
      }
    }
  }

  synchronized Optional<Long> of(Name blob) {
    return Optional.ofNullable(sizes.get(blob));
  }
}
