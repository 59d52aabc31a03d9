package io.moorgate.lifecycle;

import com.fasterxml.jackson.databind.JsonNode;
import io.moorgate.text.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * The digests in a manifest of any schema.
 *
 * @param parts its config, layers and manifests
 * @param subjects what it signs or describes
 */
record References(List<String> parts, List<String> subjects) {
  /** Four times what Distribution takes. */
  private static final long MAX_BYTES = 16 << 20;

  /** Those of the manifest in this file, unless it is missing or damaged. */
  static Optional<References> read(Path file) throws IOException {
    try {
      if (Files.size(file) > MAX_BYTES) {
        return Optional.empty();
      }
      return Optional.of(Json.parse(Files.readAllBytes(file)))
          .filter(JsonNode::isObject)
          .map(References::of);
    } catch (NoSuchFileException | IllegalArgumentException e) {
      return Optional.empty();
    }
  }

  /** Registries and clients are written in Go, which ignores the case of a key. */
  private static References of(JsonNode manifest) {
    var found = new References(new ArrayList<>(), new ArrayList<>());
    manifest.forEachEntry(
        (key, value) ->
            findDigests(value, key.equalsIgnoreCase("subject") ? found.subjects : found.parts));
    return found;
  }

  private static void findDigests(JsonNode node, List<String> found) {
    node.forEachEntry(
        (key, value) -> {
          if (key.equalsIgnoreCase("digest") || key.equalsIgnoreCase("blobSum")) {
            found.add(value.asText());
          }
        });
    node.forEach(child -> findDigests(child, found));
  }
}
