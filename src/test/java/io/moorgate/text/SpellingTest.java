package io.moorgate.text;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SpellingTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          pul          | push pull            | did you mean "pull"?
          hots         | url host             | did you mean "host"?
          RULES        | rules                | did you mean "rules"?
          repositorys  | except repositories  | did you mean "repositories"?
          repos        | except repositories  | did you mean "repositories"?
          alice        | anyone user:alice    | did you mean "user:alice"?
          anyon        | anyone user:anyon    | did you mean "anyone"?
          read         | pull push            | expected one of pull, push
          port         | host url             | expected one of host, url
          -x           | -h -n                | expected one of -h, -n
          """)
  void onlyACloseWordIsSuggested(String word, String known, String hint) {
    assertThat(Spelling.unknown("word", word, List.of(known.split(" "))))
        .isEqualTo("unknown word \"" + word + "\" (" + hint + ")");
  }
}
