package io.moorgate.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.moorgate.text.TextFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ClientSettingsTest {
  private static final String GOOD =
      """
      host: registry.test
      serviceAccounts:
      # Who pushes.

        client: ci/builder
      pullSecrets: {name: pull, lifetme: 1d}
      """;

  @ParameterizedTest
  @ValueSource(
      strings = {
        "rulez: []",
        "rules: [{subjects: [alice]}]",
        "rules:\n  - subjects: [anyone\n   actions: pull",
        "rules:\n\t- a",
        "token: {issuer: \"open",
        "url: a\nurl: b",
        "ldap: {caFile: /only/in/the/pod}"
      })
  void aMistakeElsewhereChangesNothing(String mistake) {
    for (String text : new String[] {GOOD + mistake, mistake + "\n" + GOOD}) {
      ClientSettings settings = of(text);

      assertThat(settings.host()).hasToString("registry.test");
      assertThat(settings.clientAccount()).contains("ci/builder");
      assertThat(settings.accountAudience()).isEqualTo("registry.test");
      assertThat(settings.forRemoval().pullSecrets().name()).isEqualTo("pull");
    }
  }

  @Test
  void aMistakeInAKeyThatIsNeededIsNamedWithItsLine() {
    assertThatThrownBy(() -> of("rules: [\n\nhost: a b").host())
        .hasMessageStartingWith("f:3: host");
    assertThatThrownBy(() -> of("hots: a").host()).hasMessage("f:1: host: is required");
    assertThatThrownBy(() -> of("{pullSecrets: {name: a}, rules: [}").forRemoval())
        .hasMessageStartingWith("f:1: ");
  }

  @Test
  void removalNeedsNoHost() {
    assertThat(of("hots: a").forRemoval().pullSecrets().name()).isEqualTo("moorgate");
  }

  private static ClientSettings of(String text) {
    return new ClientSettings(new TextFile("f", text));
  }
}
