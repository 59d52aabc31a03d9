package io.moorgate.identity;

import com.fasterxml.jackson.databind.JsonNode;
import io.moorgate.text.Json;
import java.util.List;
import java.util.Optional;

/** The claims of an outside token. */
public record Claims(JsonNode json) {
  public static final Claims NONE = new Claims(Json.object());

  /**
   * The text or whole number at a path such as {@code repository} or {@code
   * kubernetes.io.namespace}. A claim's own name may hold dots; the longest that exists is taken.
   */
  public Optional<String> text(String path) {
    return find(json, path)
        .filter(v -> v.isTextual() || v.isIntegralNumber())
        .map(JsonNode::asText);
  }

  public boolean has(String path) {
    return find(json, path).isPresent();
  }

  /** The texts at such a path. A provider may send a list of one as that one. */
  public List<String> texts(String path) {
    return find(json, path)
        .map(value -> value.isTextual() ? List.of(value.asText()) : Json.strings(value))
        .orElse(List.of());
  }

  private static Optional<JsonNode> find(JsonNode object, String path) {
    if (object.has(path)) {
      return Optional.of(object.get(path));
    }
    for (int dot = path.lastIndexOf('.'); dot > 0; dot = path.lastIndexOf('.', dot - 1)) {
      if (object.has(path.substring(0, dot))) {
        return find(object.get(path.substring(0, dot)), path.substring(dot + 1));
      }
    }
    return Optional.empty();
  }
}
