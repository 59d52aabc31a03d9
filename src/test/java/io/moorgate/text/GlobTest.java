package io.moorgate.text;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.util.Map;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class GlobTest {
  @ParameterizedTest
  @CsvSource({
    "apps/*, apps/web, true",
    "apps/*, apps/web/db, false",
    "apps/**, apps/web/db, true",
    "apps/**, apps, false",
    "a.b, axb, false",
    "${user}/**, a*/x, true",
    "${user}/**, ab/x, false",
    "${absent}**, a, false"
  })
  void aStarStaysInItsSegmentAndAVariableIsLiteral(String glob, String text, boolean matches) {
    assertThat(Glob.parse(glob).matches(text, Map.of("user", "a*")::get)).isEqualTo(matches);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "${", "${}", "a/${user"})
  void aBrokenPatternIsRefused(String glob) {
    assertThatIllegalArgumentException().isThrownBy(() -> Glob.parse(glob));
  }

  @Test
  void aPatternIsBoundedAndNeverBacktracks() {
    Glob longest = Glob.parse("*a**a".repeat(50) + "*aaab");
    assertThat(longest.matches("a".repeat(10_000))).isFalse();
    assertThat(longest.matches("a".repeat(10_000) + "b")).isTrue();
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Glob.parse(longest + "*"))
        .withMessage("a pattern has 1 to 255 characters");
  }

  @Property(seed = "1", tries = 5000)
  void aGlobAgreesWithItsRegularExpression(
      @ForAll("globs") String source, @ForAll("texts") String text) {
    String regex =
        source
            .replace(".", "\\.")
            .replaceAll("\\*{2,}", "#")
            .replace("*", "[^/]*")
            .replace("#", ".*")
            .replace("${v}", "a/");
    Glob glob = Glob.parse(source);
    assertThat(glob.matches(text, name -> "a/")).isEqualTo(text.matches(regex));
    assertThat(text.startsWith(glob.prefix()) || !text.matches(regex)).isTrue();
  }

  @Provide
  Arbitrary<String> globs() {
    return Arbitraries.of("a", ".", "/", "*", "**", "${v}")
        .list()
        .ofMinSize(1)
        .ofMaxSize(5)
        .map(parts -> String.join("", parts));
  }

  @Provide
  Arbitrary<String> texts() {
    return Arbitraries.strings().withChars("a./").ofMaxLength(6);
  }
}
