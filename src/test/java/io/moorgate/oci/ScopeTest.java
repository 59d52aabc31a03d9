package io.moorgate.oci;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ScopeTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      ''                                             | ''
      repository:a:push,pull                         | repository:a:pull,push
      repository:a:*                                 | repository:a:pull,push,delete
      repository(plugin):a:pull                      | repository(plugin):a:pull
      repository:localhost:5000/a:pull               | repository:localhost:5000/a:pull
      repository:a:pull repository:b:pull&repository:a:push | repository:a:pull,push repository:b:pull
      registry:catalog:*                             | registry:catalog:*
      repository::pull                               | repository::pull
      repository:a:pull,metadata_read                | repository:a:pull
      repository:a:catalog repository:b: other:c:pull | ''
      """)
  void scopesAreMergedAndSpelledOut(String parameters, String expected) {
    assertThat(Scope.join(Scope.parseAll(List.of(parameters.split("&", -1))))).isEqualTo(expected);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "pull",
        "repository:a",
        ":a:pull",
        "repository:A:pull",
        "repository:a/../b:pull",
        "repository:a\":pull",
        "repository:a:pull\n",
        "repository:*:pull"
      })
  void aMalformedScopeIsRefused(String text) {
    assertThatIllegalArgumentException().isThrownBy(() -> Scope.parseAll(List.of(text)));
  }

  @Test
  void zotsEmptyNameMeansTheCatalogAndNoRepository() {
    assertThat(Scope.parseAll(List.of("repository::pull")).get(0).actions())
        .containsExactly(Action.CATALOG);
  }

  @Test
  void theNumberOfScopesIsBounded() {
    String most = "repository:a:pull ".repeat(Scope.MAX_PER_REQUEST);
    assertThat(Scope.parseAll(List.of(most))).hasSize(1);
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Scope.parseAll(List.of(most, "repository:a:pull")));
  }

  @Property(seed = "1")
  void scopesSurviveTheWireHoweverTheyAreSplitOrRepeated(@ForAll("scopes") List<Scope> scopes) {
    String joined = Scope.join(scopes);
    assertThat(Scope.parseAll(List.of(joined, joined))).isEqualTo(scopes);
    assertThat(Scope.parseAll(scopes.stream().map(Scope::toString).toList())).isEqualTo(scopes);
  }

  @Provide
  Arbitrary<List<Scope>> scopes() {
    return Combinators.combine(
            Names.repositories(),
            Arbitraries.of(Action.PULL, Action.PUSH, Action.DELETE).set().ofMinSize(1))
        .as((repository, actions) -> Scope.of(repository).with(actions))
        .list()
        .ofMaxSize(4)
        .uniqueElements(Scope::name);
  }

  @Test
  void theNumberOfParametersIsBounded() {
    assertThat(Form.parse("a=1" + "&a=1".repeat(1023)).all("a")).hasSize(1024);
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Form.parse("&".repeat(1024)))
        .withMessage("more than 1024 parameters");
  }
}
