package io.moorgate.access;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.json.JsonWriteFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.moorgate.text.Json;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Size;
import org.junit.jupiter.api.Test;

class FlatJsonTest {
  private final ObjectMapper jackson = new ObjectMapper();

  @Property(seed = "16", tries = 300)
  void anyTextIsWrittenAsJacksonWritesIt(
      @ForAll String text, @ForAll @Size(max = 3) List<String> items)
      throws JsonProcessingException {
    ObjectNode tree = Json.object().put("text", text);
    tree.set("items", Json.array(items));
    String expected =
        jackson.writer().with(JsonWriteFeature.ESCAPE_NON_ASCII).writeValueAsString(tree);

    assertThat(new FlatJson().put("text", text).put("items", items))
        .hasToString(expected.replace("\u007f", "\\u007F"));
  }

  @Test
  void nothingInTheTextCanEndAStringOrALine() {
    assertThat(new FlatJson().put("a\"", "\"\\\r\n\u007f\u0085\u2028\ud800"))
        .hasToString("{\"a\\\"\":\"\\\"\\\\\\r\\n\\u007F\\u0085\\u2028\\uD800\"}");
    assertThat(new FlatJson()).hasToString("{}");
  }
}
