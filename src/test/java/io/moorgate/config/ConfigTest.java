package io.moorgate.config;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.moorgate.identity.Identity;
import io.moorgate.oci.Action;
import io.moorgate.policy.Decision;
import io.moorgate.policy.Policy;
import io.moorgate.text.InvalidFile;
import io.moorgate.text.Template;
import io.moorgate.text.TextFile;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ConfigTest {
  private static final String HOST = "host: r.example:5000\n";

  @Test
  void theHostAloneIsEnough() {
    Config config = parse(HOST);
    assertThat(config.realm()).isEqualTo("https://r.example:5000/token");
    assertThat(config.token().service()).isEqualTo("r.example:5000");
    assertThat(config.token().lifetime()).hasMinutes(5);
    assertThat(config.challenge()).isEqualTo(Config.Challenge.BEARER);
    assertThat(config.policy().rules()).isEqualTo(Policy.defaultRules(Optional.empty()));
    assertThat(config.pullSecrets().excludes("kube-system")).isTrue();
  }

  @ParameterizedTest
  @ValueSource(strings = {"rules:", "rules: []", "rules: ~", "rules:\n# - subjects: [anyone]"})
  void rulesLeftEmptyGrantNothing(String rules) {
    assertThat(
            parse(HOST + rules).policy().decide(new Identity.User("a"), Action.PULL, "a").allowed())
        .isFalse();
  }

  @Test
  void everyFaultIsReportedAtOnceWithItsLine() {
    assertThatThrownBy(
            () ->
                parse(
                    """
        hots: a
        token:
          lifetime: 5s
        rules:
          - subjects: [anyone]
            actions: [pul]
            repositories: [a]
            excpet: [b]
        token: {}
        """))
        .hasMessage(
            """
        f:1: unknown key "hots" (did you mean "host"?)
        f:1: host: is required
        f:3: token.lifetime: 5s is not between 1m and 1d
        f:6: rules[0].actions[0]: unknown action "pul" (did you mean "pull"?)
        f:8: rules[0]: unknown key "excpet" (did you mean "except"?)
        f:9: token: is written twice""");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      host: "[:::]"                                 | is not a host
      url: https://a:secret@b                       | no login
      url: "\\UFFFFFFFF"                            | FFFFFFFF
      token: {service: a"b}                         | no quote
      gate: {challenge: baisc}                      | did you mean "basic"
      rules: [{subjects: anyone, actions: pull}]    | repositories: is required
      rules: [{repositories: [**]}]                 | in quotes
      pullSecrets: {selector: !legacy }             | starts with ! in quotes
      pullSecrets: {serviceAccounts: maybe}         | neither true nor false
      groups: &g {<<: *g}                           | nest deeper than 20
      """)
  void aMistakeIsNamed(String yaml, String complaint) {
    assertRefused(yaml, complaint);
  }

  @Test
  void aListWithoutItsBracketsIsNotTakenForOneName() {
    assertRefused("groups:\n  dev: alice, bob", "f:2: groups.dev: write a list as [a, b]");
  }

  @Test
  void aPastedNoBreakSpaceIsPointedOut() {
    assertRefused("host:\u00A0a\nrules: []", "line 1 has a no-break space");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "pullSecrets:\n  selector: ! legacy",
        "pullSecrets:\n  selector: !!legacy",
        "pullSecrets:\n  selector: !legacy,!old",
        "pullSecrets:\n  selector: ! {matchLabels: {a: b}}",
        "pullSecrets:\n  selector: !!null a",
        "rules:\n- when: ! claims.fork",
        "rules:\n- when: !(claims.fork) && true",
        "rules:\n- when: !claims[\"fork\"]",
        "groups:\n  ! dev: [a]"
      })
  void anExclamationMarkIsNeverDroppedAsATag(String yaml) {
    assertRefused(yaml, "f:2: ");
    assertRefused(yaml, "put text that starts with ! in quotes");
  }

  @Test
  void aTagThatChangesNothingIsTaken() {
    assertThat(parse("host: !!str a.b").host()).hasToString("a.b");
  }

  @Test
  void aMalformedIssuerIsNotRepeated() {
    assertThatThrownBy(
            () -> parse(HOST + "oidc: {a: {audience: b, issuer: 'https://u:hunter 2@c'}}"))
        .hasMessageContaining("no login")
        .hasMessageNotContaining("hunter");
  }

  @Test
  void tenThousandUsersAndAThousandRulesAreWithinTheLimits() {
    String users = IntStream.range(0, 10_000).mapToObj(i -> "user" + i).collect(joining(","));
    String rules =
        "- {subjects: &s [group:all], actions: &a [pull], repositories: a}\n"
            + "- {subjects: *s, actions: *a, repositories: [a, b/**]}\n".repeat(999);
    Policy policy = parse(HOST + "groups: {all: [" + users + "]}\nrules:\n" + rules).policy();
    assertThat(policy.rules()).hasSize(1000);
    assertThat(policy.decide(new Identity.User("user9999"), Action.PULL, "b/c").allowed()).isTrue();
  }

  @Test
  void wordsNodesAndFaultsAreBounded() {
    assertRefused("\n#" + "x".repeat(8_000_000), "f:2: a word or a comment is longer than 65536");
    assertRefused("rules: [" + "a,".repeat(4_000_000), "more than 200000 keys and values");
    assertThat(
            catchThrowableOfType(
                    InvalidFile.class, () -> parse("rules: [" + "a,".repeat(2000) + "]"))
                .faults())
        .hasSize(1000);
  }

  @Test
  void aConditionsLengthDepthAndPatternsAreBounded() {
    String rule = HOST + "rules:\n- {subjects: anyone, actions: pull, repositories: a, when: %s}";
    Predicate<String> grants =
        when ->
            parse(rule.formatted(Template.yaml(when)))
                .policy()
                .decide(new Identity.Anonymous(), Action.PULL, "a")
                .allowed();
    assertThat(grants).accepts("'' != '" + "a".repeat(4088) + "'", "'a'.matches('a{1,100}')");
    assertThat(grants).rejects("'a'.matches(scope.name + '{1,1000}')");
    assertRefused(rule.formatted("\"'a'.matches('a{1,1000}')\""), "allowed program size");
    assertRefused(rule.formatted("a".repeat(4097)), "size: 4097, limit 4096");
    assertRefused(rule.formatted("(".repeat(2000) + "true" + ")".repeat(2000)), "limit");
  }

  @Test
  void depthAndAliasesAreBounded() {
    assertRefused("rules: " + "[".repeat(10_000), "Nesting Depth exceeded max 20");
    assertRefused("a: &a [x]\nb: [" + "*a, ".repeat(10_001) + "]", "max=10000");
    assertRefused(
        "groups: {a: [&a " + "x".repeat(60_000) + ", *a".repeat(300) + "]}",
        "more than 16777216 characters, with aliases written out");
    var doubling = new StringBuilder("a0: &a0 {k: v}\n");
    for (int i = 1; i < 10; i++) {
      doubling.append("a%d: &a%d {<<: [%s]}\n".formatted(i, i, ("*a" + (i - 1) + ", ").repeat(9)));
    }
    assertRefused(doubling + "groups: *a9", "more than 500000 values, with aliases written out");
  }

  @Test
  void namesStayTextAndRulesCanShareFields() {
    Policy policy =
        parse(
                HOST
                    + """
        groups: {dev: [no, 007]}
        rules:
          - &dev {subjects: "group:dev", actions: pull, repositories: a}
          - {<<: *dev, repositories: b}
        """)
            .policy();
    for (String user : List.of("no", "007")) {
      assertThat(policy.decide(new Identity.User(user), Action.PULL, "b"))
          .isEqualTo(new Decision(true, "rules[1] (f:5)"));
    }
  }

  @Test
  void anEmojiCanStandAtAnyOffset() {
    for (String padding : List.of("", " ")) {
      assertThat(parse(HOST + padding + "# " + "🐳".repeat(2000)).host())
          .hasToString("r.example:5000");
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      "team=web,!legacy"                                       | true
      "team in (db, web),tier notin (a)"                       | true
      team!=web                                                | false
      tier                                                     | false
      {matchLabels: {team: db}}                                | false
      {matchExpressions: [{key: tier, operator: DoesNotExist}]} | true
      """)
  void aSelectorNarrowsTheNamespaces(String selector, boolean selected) {
    var settings = parse(HOST + "pullSecrets:\n  selector: " + selector).pullSecrets();
    assertThat(settings.selects("a", Map.of("team", "web"))).isEqualTo(selected);
  }

  private static void assertRefused(String yaml, String complaint) {
    assertThatThrownBy(() -> parse(yaml))
        .isInstanceOf(InvalidFile.class)
        .hasMessageContaining(complaint);
  }

  private static Config parse(String yaml) {
    return Config.parse(new TextFile("f", yaml));
  }
}
