package io.moorgate.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.oci.Action;
import io.moorgate.oci.Form;
import io.moorgate.oci.Scope;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** The input is the query of a request for a token. */
final class ScopeFuzzer {
  private ScopeFuzzer() {}

  static boolean accepts(byte[] input) {
    String query = new String(input, UTF_8);
    Optional<List<String>> asked = Promises.attempt(() -> Form.parse(query).all("scope"));
    if (asked.isEmpty()) {
      return false;
    }
    assertThat(asked.get()).isEqualTo(GoQuery.values(query, "scope"));
    Optional<List<Scope>> scopes = Promises.attempt(() -> Scope.parseAll(asked.get()));
    scopes.ifPresent(parsed -> check(parsed, String.join(" ", asked.get())));
    return scopes.isPresent();
  }

  private static void check(List<Scope> scopes, String asked) {
    assertThat(scopes).hasSizeLessThanOrEqualTo(Scope.MAX_PER_REQUEST);
    assertThat(Scope.parseAll(List.of(Scope.join(scopes)))).isEqualTo(scopes);
    for (Scope scope : scopes) {
      assertThat(scope.actions()).isNotEmpty().isSubsetOf(Action.onRegistry());
      if (!scope.actions().equals(Set.of(Action.CATALOG))) {
        Promises.assertRepository(scope.name());
      }
      String resource = scope.toString().substring(0, scope.toString().lastIndexOf(':') + 1);
      List<String> words =
          Stream.of(asked.split(" "))
              .filter(text -> text.substring(0, text.lastIndexOf(':') + 1).equals(resource))
              .flatMap(text -> Stream.of(text.substring(resource.length()).split(",")))
              .toList();
      assertThat(words.contains("*") || words.containsAll(scope.words()))
          .as("%s was asked for", scope)
          .isTrue();
    }
  }
}
