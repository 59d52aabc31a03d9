package io.moorgate.policy;

import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.text.Glob;
import java.util.BitSet;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class GlobIndexTest {
  @Property(seed = "1")
  void itFindsExactlyTheGlobsThatMatch(
      @ForAll("globs") List<Glob> globs, @ForAll("texts") List<String> texts) {
    var index = new GlobIndex();
    for (int rule = 0; rule < globs.size(); rule++) {
      index.add(globs.get(rule), rule);
    }

    Glob.Variables variables = name -> "a/";
    for (String text : texts) {
      assertThat(index.matching(text, variables).stream().toArray())
          .as(text)
          .isEqualTo(
              IntStream.range(0, globs.size())
                  .filter(rule -> globs.get(rule).matches(text, variables))
                  .toArray());
    }
  }

  /** Each try of one of these globs asks for its variable once. */
  @ParameterizedTest
  @CsvSource({
    "${user}/team-%d/**, alice/team-700/web",
    "team-%d/${user}/**, team-700/alice/web",
    "home/${user}/team-%d/*/cache, home/alice/team-700/web/cache",
    "${user}/*-%d/**, alice/a-700/b-700/c-700/web"
  })
  void oneGlobInAThousandIsTriedAndThatOneOnce(String shape, String text) {
    var index = new GlobIndex();
    for (int rule = 0; rule < 1000; rule++) {
      index.add(Glob.parse(shape.formatted(rule)), rule);
    }
    var tries = new AtomicInteger();

    BitSet found =
        index.matching(
            text,
            name -> {
              tries.incrementAndGet();
              return "alice";
            });

    assertThat(found.stream()).containsExactly(700);
    assertThat(tries).hasValue(1);
  }

  @Provide
  Arbitrary<List<Glob>> globs() {
    return Arbitraries.of("a", "b", "$", "/", "*", "**", "${v}")
        .list()
        .ofMinSize(1)
        .ofMaxSize(5)
        .map(parts -> Glob.parse(String.join("", parts)))
        .list()
        .ofMaxSize(20);
  }

  @Provide
  Arbitrary<List<String>> texts() {
    return Arbitraries.strings().withChars("ab$/").ofMaxLength(6).list().ofSize(10);
  }
}
