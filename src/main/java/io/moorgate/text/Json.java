package io.moorgate.text;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.ObjectReader;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Collection;
import java.util.List;

/** JSON as trees. Nothing is bound to a class, so nothing needs reflection or drops a field. */
public final class Json {
  private static final int MAX_DEPTH = 100;

  /** A tree takes up to 70 bytes for a token that is written in 2, so a size is no bound on it. */
  private static final int MAX_TOKENS = 500_000;

  private static final ObjectMapper MAPPER =
      new ObjectMapper(factory(Long.MAX_VALUE))
          .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS);
  private static final ObjectReader MESSAGES = MAPPER.reader().with(factory(MAX_TOKENS));

  private Json() {}

  private static JsonFactory factory(long maxTokens) {
    return JsonFactory.builder()
        .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
        .streamReadConstraints(
            StreamReadConstraints.builder()
                .maxNestingDepth(MAX_DEPTH)
                .maxTokenCount(maxTokens)
                .build())
        .build();
  }

  public static ObjectNode object() {
    return MAPPER.createObjectNode();
  }

  public static ArrayNode array() {
    return MAPPER.createArrayNode();
  }

  public static ArrayNode array(Collection<String> values) {
    ArrayNode array = array();
    values.forEach(array::add);
    return array;
  }

  /** The strings in an array; none if the node is something else. */
  public static List<String> strings(JsonNode array) {
    return array.valueStream().filter(JsonNode::isTextual).map(JsonNode::asText).toList();
  }

  /** The value in UTF-8. */
  public static byte[] bytes(JsonNode value) {
    try {
      return MAPPER.writeValueAsBytes(value);
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException(e);
    }
  }

  /**
   * Parses JSON from anyone. The complaint completes "it is ...", and never repeats the input,
   * which may be secret.
   */
  public static JsonNode parse(byte[] json) {
    try {
      return MESSAGES.readTree(json);
    } catch (StreamConstraintsException e) {
      throw new IllegalArgumentException(
          "JSON with more than %d levels or %d tokens, or with an overlong name or number"
              .formatted(MAX_DEPTH, MAX_TOKENS));
    } catch (IOException e) {
      throw new IllegalArgumentException("not valid JSON");
    }
  }

  /** Parses a file of the operator's, which only its size and its depth bound. */
  public static JsonNode parse(TextFile file) {
    try {
      return MAPPER.readTree(file.text());
    } catch (JsonProcessingException e) {
      int line = e.getLocation() == null ? 1 : Math.max(1, e.getLocation().getLineNr());
      throw new InvalidFile(file.name(), line, "this is not valid JSON");
    }
  }
}
