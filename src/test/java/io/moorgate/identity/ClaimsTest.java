package io.moorgate.identity;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.text.Json;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ClaimsTest {
  private static final String JSON =
      """
      {"name": "web", "run": 7, "share": 0.5, "safe": true, "none": null, "list": ["a"],
       "": {"nameless": "x"}, "a": {"b": {"c": "short", "d": "hidden"}, "e": {"f": "deep"}},
       "a.b": {"c": "long"}}
      """;

  private final Claims claims = new Claims(Json.parse(JSON.getBytes(UTF_8)));

  @ParameterizedTest
  @CsvSource({"name, web", "run, 7", "a.e.f, deep", "a.b.c, long"})
  void aPathLeadsToTextOrAWholeNumberByTheLongestNames(String path, String text) {
    assertThat(claims.text(path)).contains(text);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"share", "safe", "none", "list", "a", "absent", "name.x", "a.b.d", ".nameless"})
  void anythingElseIsAbsent(String path) {
    assertThat(claims.text(path)).isEmpty();
  }
}
