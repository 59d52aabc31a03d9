package io.moorgate.identity;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class IdentityTest {
  static Stream<Arguments> kinds() {
    return Stream.of(
        arguments(new Identity.Anonymous(), "anonymous", ""),
        arguments(new Identity.User("anonymous"), "user:anonymous", "anonymous"),
        arguments(new Identity.Namespace("a"), "namespace:a", "namespace:a"),
        arguments(new Identity.Oidc("a", Claims.NONE), "oidc:a", "oidc:a"),
        arguments(
            new Identity.ServiceAccount("a", "b", Claims.NONE),
            "serviceaccount:a/b",
            "serviceaccount:a/b"));
  }

  @ParameterizedTest
  @MethodSource("kinds")
  void aTokensSubjectLeadsBackToTheRulesSubject(Identity identity, String inRules, String inToken) {
    assertThat(identity.subject()).isEqualTo(inRules);
    assertThat(identity.tokenSubject()).isEqualTo(inToken);
    assertThat(Identity.subjectOfToken(inToken)).isEqualTo(inRules);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", ":a", "oidc:a", "#a", "\"a", "'a", " a", "a ", "a\nb", "a\u200Bb"})
  void aNameThatHtpasswdCannotCarryIsNoUsers(String name) {
    assertThatIllegalArgumentException().isThrownBy(() -> new Identity.User(name));
  }

  @Test
  void aNameHasUpTo255Characters() {
    assertThat(Identity.User.isValidName("ë".repeat(255))).isTrue();
    assertThat(Identity.User.isValidName("ë".repeat(256))).isFalse();
  }
}
