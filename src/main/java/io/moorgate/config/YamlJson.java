package io.moorgate.config;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.NullNode;
import com.fasterxml.jackson.databind.node.TextNode;
import io.moorgate.text.Json;
import java.util.regex.Pattern;

/** Reads a value whose type matters, as a claim's does. Only JSON's own spellings have one. */
final class YamlJson {
  private static final Pattern TYPED =
      Pattern.compile("true|false|-?(0|[1-9]\\d{0,30})(\\.\\d{1,30})?");

  private YamlJson() {}

  static JsonNode of(YamlValue value) {
    return of(value, 0);
  }

  private static JsonNode of(YamlValue value, int depth) {
    if (depth > YamlSyntax.MAX_DEPTH) {
      value.fault("nests deeper than " + YamlSyntax.MAX_DEPTH);
      return NullNode.instance;
    } else if (value.isMapping()) {
      var object = Json.object();
      value.entries().forEach((name, field) -> object.set(name, of(field, depth + 1)));
      return object;
    } else if (value.isList()) {
      return Json.array().addAll(value.items().stream().map(item -> of(item, depth + 1)).toList());
    }
    return value
        .verbatim()
        .map(
            text ->
                value.isPlain() && TYPED.matcher(text).matches()
                    ? Json.parse(text.getBytes(UTF_8))
                    : new TextNode(text))
        .orElse(NullNode.instance);
  }
}
