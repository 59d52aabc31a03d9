package io.moorgate.policy;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.moorgate.config.Config;
import io.moorgate.identity.Claims;
import io.moorgate.identity.Identity;
import io.moorgate.text.Json;
import io.moorgate.text.TextFile;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ConditionTest {
  private static final String CLAIMS =
      """
      {"ref": "refs/heads/main", "run": 7, "share": 0.5, "safe": true, "none": null,
       "teams": ["a", "b"], "kubernetes.io": {"namespace": "shop"}}
      """;

  @ParameterizedTest
  @ValueSource(
      strings = {
        "identity == 'oidc:ci' && service == 'registry'",
        "scope.type == 'repository' && scope.name == 'app' && scope.action == 'push'",
        "'staff' in groups",
        "claims.ref.startsWith('refs/') && claims.ref.matches('main$')",
        "claims.ref.split('/')[2].upperAscii() == 'MAIN'",
        "claims.run == 7 && claims.run > 6.5 && claims.share < 1",
        "type(claims.run) == int && type(claims.share) == double && claims.share > 0",
        "claims.safe",
        "claims.none == null",
        "!has(claims.absent)",
        "claims.teams.exists(team, team == 'b')",
        "claims['kubernetes.io']['namespace'] == 'shop'",
      })
  void aConditionSeesTheCallerAndTheScope(String source) {
    assertThat(holds(source, claims())).isTrue();
    assertThat(holds("!(" + source + ")", claims())).isFalse();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "claims.absent == 'x'",
        "claims.ref > 1",
        "1 / (claims.run - 7) == 0",
        "claims.ref"
      })
  void neitherAConditionThatFailsNorItsOppositeHolds(String source) {
    assertThat(holds(source, claims())).isFalse();
    assertThat(holds("!(" + source + ")", claims())).isFalse();
  }

  @ParameterizedTest
  @CsvSource({"50, true", "200, false"})
  void iterationsAreLimitedAcrossNestedLoops(int size, boolean holds) {
    ObjectNode claims = Json.object();
    IntStream.range(0, size).forEach(claims.putArray("list")::add);
    assertThat(holds("claims.list.all(a, claims.list.all(b, a + b >= 0))", claims))
        .isEqualTo(holds);
  }

  @ParameterizedTest
  @ValueSource(strings = {"claims.ref ==", "claim.ref == 1", "identity", "scope.nam == 1", ""})
  void aFaultNamesItsRuleAndLine(String source) {
    assertThatThrownBy(
            () ->
                parse(
                    """
                    rules:
                      - subjects: [anyone]
                        actions: [pull]
                        repositories: [app]
                        when: "%s"
                    """
                        .formatted(source)))
        .hasMessageContaining("moorgate.yaml:6: rules[0].when: ");
  }

  @Test
  void aPastedNoBreakSpaceIsNamed() {
    assertThatThrownBy(() -> holds("claims.run\u00A0== 7", claims()))
        .hasMessageContaining("no-break space");
  }

  @Test
  void aProvidersConditionHasNoScope() {
    assertThatThrownBy(
            () ->
                parse(
                    """
                    oidc:
                      ci:
                        issuer: https://ci.test
                        audience: registry
                        when: scope.name == "app"
                    """))
        .hasMessageContaining("moorgate.yaml:6: oidc.ci.when: ");
  }

  private static void parse(String yaml) {
    Config.parse(new TextFile("moorgate.yaml", "host: registry.test\n" + yaml));
  }

  private static JsonNode claims() {
    return Json.parse(CLAIMS.getBytes(UTF_8));
  }

  private static boolean holds(String source, JsonNode claims) {
    var caller = new Identity.Oidc("ci", new Claims(claims));
    return Condition.inRule(source, "registry")
        .holds(caller, Condition.scope(Set.of("staff"), "repository", "app", "push"));
  }
}
