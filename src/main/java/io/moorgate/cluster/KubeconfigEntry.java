package io.moorgate.cluster;

import com.fasterxml.jackson.databind.JsonNode;
import io.moorgate.os.LocalFiles;
import io.moorgate.text.Failure;
import io.moorgate.text.TextFile;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * The fields of a kubeconfig's context, cluster or user. An empty field counts as absent.
 *
 * @param file where it is written, which is what its paths are relative to
 * @param title for messages, such as {@code the user "alice"}
 */
record KubeconfigEntry(Path file, String title, JsonNode fields) {
  boolean has(String field) {
    JsonNode value = fields.path(field);
    return value.isContainerNode() ? !value.isEmpty() : !value.asText("").isEmpty();
  }

  Optional<String> text(String field) {
    return has(field) ? Optional.of(textOf(field, fields.path(field))) : Optional.empty();
  }

  List<String> texts(String field) {
    if (has(field) && !fields.path(field).isArray()) {
      throw refusal(field, "it must be a list");
    }
    return fields.path(field).valueStream().map(item -> textOf(field, item)).toList();
  }

  private String textOf(String field, JsonNode value) {
    if (value.isContainerNode() || value.isBoolean()) {
      throw refusal(field, "it must be text; put it in quotes");
    }
    return value.asText("");
  }

  boolean flag(String field) {
    if (has(field) && !fields.path(field).isBoolean()) {
      throw refusal(field, "it must be true or false, without quotes");
    }
    return fields.path(field).asBoolean();
  }

  Optional<Path> path(String field) {
    return text(field).map(file.toAbsolutePath()::resolveSibling);
  }

  KubeconfigEntry child(String field) {
    if (has(field) && !fields.path(field).isObject()) {
      throw refusal(field, "it must be a mapping");
    }
    return new KubeconfigEntry(file, title + ": " + field, fields.path(field));
  }

  /** The file that a field names, or the base64 in its twin that ends in {@code -data}. */
  Optional<TextFile> content(String field) {
    String twin = field + "-data";
    if (has(field) && has(twin)) {
      throw refusal(field, "it cannot be used with " + twin);
    }
    return text(twin)
        .map(data -> decode(twin, data))
        .or(() -> path(field).map(named -> using(field, () -> LocalFiles.readText(named))));
  }

  private TextFile decode(String field, String base64) {
    try {
      return TextFile.decode(field, Base64.getDecoder().decode(base64.replaceAll("\\s", "")));
    } catch (IllegalArgumentException | Failure e) {
      throw refusal(field, "it is not PEM in base64");
    }
  }

  /** Does something with a field, and names the field if that fails. */
  <T> T using(String field, Supplier<T> use) {
    try {
      return use.get();
    } catch (IllegalArgumentException | Failure e) {
      throw refusal(field, Failure.explain(e));
    }
  }

  Failure refusal(String field, String why) {
    return new Failure(
        "cannot use the kubeconfig %s: %s: %s: %s".formatted(file, title, field, why));
  }

  /** The fields are secret. */
  @Override
  public String toString() {
    return title;
  }
}
