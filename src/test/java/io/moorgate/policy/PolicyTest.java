package io.moorgate.policy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.moorgate.identity.Claims;
import io.moorgate.identity.Identity;
import io.moorgate.oci.Action;
import io.moorgate.text.Glob;
import io.moorgate.text.Json;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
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

class PolicyTest {
  private static final Map<String, List<String>> GROUPS = Map.of("dev", List.of("a"));

  /** Each caller, with every subject that names them. */
  private static final Map<Identity, List<String>> CALLERS =
      Map.of(
          new Identity.Anonymous(), List.of("anyone"),
          new Identity.User("a"),
              List.of(
                  "anyone", "authenticated", "user:a", "user:a*", "user:*", "group:dev", "group:*"),
          new Identity.User("ab", Set.of("ops")),
              List.of("anyone", "authenticated", "user:a*", "user:*", "group:ops", "group:*"),
          new Identity.User("b/a"), List.of("anyone", "authenticated", "user:*"),
          new Identity.Namespace("a"), List.of("anyone", "namespace:a", "namespace:*"));

  @ParameterizedTest
  @CsvSource({
    "a, a/x, true",
    "a, ab/x, false",
    "*, a/x, false",
    "a, a/private/x, false",
    "a, a/private/shared, true",
    "a, b/x, false"
  })
  void aNameIsSubstitutedLiterallyAndAnExceptionNarrowsOnlyItsRule(
      String user, String repository, boolean allowed) {
    var policy =
        policy(
            GROUPS,
            List.of(
                rule(
                    List.of("anyone"),
                    Set.of(Action.PULL),
                    List.of("${user}/**", "${namespace}**"),
                    List.of("*/private/**")),
                rule(
                    List.of("group:dev"),
                    Set.of(Action.PULL),
                    List.of("a/private/shared"),
                    List.of())));
    assertThat(policy.decide(new Identity.User(user), Action.PULL, repository).allowed())
        .isEqualTo(allowed);
  }

  @Test
  void byDefaultUsersDoEverythingNamespacesPullAndStrangersDoNothing() {
    var policy = policy(Map.of(), Policy.defaultRules(Optional.empty()));
    for (Action action : Action.onRegistry()) {
      assertThat(policy.decide(new Identity.User("a"), action, "a/b").allowed()).isTrue();
      assertThat(policy.decide(new Identity.Namespace("a"), action, "a/b").allowed())
          .isEqualTo(action == Action.PULL);
      assertThat(policy.decide(new Identity.Anonymous(), action, "a/b").allowed()).isFalse();
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "alice",
        "usr:a",
        "user:",
        "user:${user}",
        "user:a user:b",
        "namespace:Prod",
        "namespace:a/b",
        "serviceaccount:builder",
        ":a",
        "anyone:a"
      })
  void aSubjectThatNamesNobodyIsRefused(String text) {
    assertThatIllegalArgumentException().isThrownBy(() -> Subject.parse(text));
  }

  @ParameterizedTest
  @ValueSource(strings = {"Apps/*", "apps/", "/apps", "app:latest", "app:*", "${usr}/*"})
  void aGlobThatMatchesNoRepositoryIsRefused(String text) {
    assertThatIllegalArgumentException().isThrownBy(() -> Rule.parseRepositories(text));
  }

  @ParameterizedTest
  @CsvSource({
    "anyone, anyone",
    "Authenticated, authenticated",
    "'User: Alice', user:Alice",
    "namespace:team-*, namespace:team-*",
    "serviceaccount:shop/builder, serviceaccount:shop/builder",
    "serviceaccount:*, serviceaccount:**",
    "group:a:b, group:a:b",
    "oidc:ci, oidc:ci"
  })
  void aSubjectsKindIsReadInAnyCaseAndItsNameAsWritten(String text, String pattern) {
    assertThat(Subject.parse(text).pattern()).hasToString(pattern);
  }

  @Test
  void aDoubleStarMayStandForTheSlashThatANameNeeds() {
    assertThat(Rule.parseRepositories("localhost:500**").matches("localhost:5000/a")).isTrue();
  }

  @Test
  void aGlobThatMatchesNoApplicationIsRefused() {
    assertThat(Rule.parseApps("graf*").matches("grafana")).isTrue();
    assertThatIllegalArgumentException().isThrownBy(() -> Rule.parseApps("apps/*"));
  }

  @Test
  void byDefaultTheClientAccountDoesEverythingAndOtherAccountsNothing() {
    List<Rule> rules = Policy.defaultRules(Optional.of("moorgate/client"));
    var policy = policy(Map.of(), rules);

    assertThat(policy.rules()).isEqualTo(rules);
    assertThat(policy.decide(account("moorgate", "client"), Action.DELETE, "a"))
        .isEqualTo(
            new Decision(
                true, "the default (with no rules, serviceAccounts.client may do everything)"));
    assertThat(policy.decide(account("moorgate", "other"), Action.PULL, "a"))
        .isEqualTo(new Decision(false, "no rule grants it"));
  }

  @ParameterizedTest
  @CsvSource({
    "${namespace}/*, shop/web, true",
    "${namespace}/*, bank/web, false",
    "${user}/*, builder/web, false",
    "${claims.pod}, web, false",
    "${claims.pod|lower}, web, true",
    "${claims.sign|lower}, key, false"
  })
  void anAccountHasANamespaceAndClaimsButIsNoUser(String glob, String name, boolean allowed) {
    var claims = new Claims(Json.object().put("pod", "Web").put("sign", "\u212Aey"));
    var caller = new Identity.ServiceAccount("shop", "builder", claims);
    var rule = rule(List.of("serviceaccount:*"), Set.of(Action.PULL), List.of(glob), List.of());

    assertThat(policy(Map.of(), List.of(rule)).decide(caller, Action.PULL, name).allowed())
        .isEqualTo(allowed);
  }

  @ParameterizedTest
  @CsvSource({
    "PUSH, repository web push",
    "CATALOG, registry catalog catalog",
    "OPEN, app web open"
  })
  void aConditionNarrowsEveryKindOfAction(Action asked, String scope) {
    String when = "[scope.type, scope.name, scope.action].join(' ') == '%s' && 'dev' in groups";
    List<Glob> all = List.of(Glob.parse("*"));
    var rule =
        new Rule(
            "here",
            List.of(Subject.parse("anyone")),
            Action.onRegistry(),
            all,
            List.of(),
            all,
            List.of(),
            Optional.of(Condition.inRule(when.formatted(scope), "registry")));
    var policy = policy(GROUPS, List.of(rule));

    assertThat(Action.values())
        .filteredOn(action -> policy.decide(new Identity.User("a"), action, "web").allowed())
        .containsExactly(asked);
    assertThat(policy.decide(new Identity.User("b"), asked, "web").allowed()).isFalse();
  }

  @Property(seed = "1", tries = 300)
  void theIndexFindsTheSameFirstRuleAsAScan(
      @ForAll("rules") List<Rule> rules, @ForAll Action action) {
    var policy = policy(GROUPS, rules);

    for (Identity caller : CALLERS.keySet()) {
      for (String name : List.of("", "a", "ab", "a/b", "a/b/c", "ab/b", "b/a/c")) {
        assertThat(Optional.of(policy.decide(caller, action, name)).filter(Decision::allowed))
            .isEqualTo(
                rules.stream()
                    .filter(rule -> grants(rule, caller, action, name))
                    .findFirst()
                    .map(rule -> new Decision(true, rule.origin())));
      }
    }
  }

  /** What a rule means, with no index. */
  private static boolean grants(Rule rule, Identity caller, Action action, String name) {
    if ((caller instanceof Identity.Namespace && action != Action.PULL)
        || CALLERS.get(caller).stream().map(Subject::parse).noneMatch(rule.subjects()::contains)) {
      return false;
    }
    String[] subject = caller.subject().split(":", 2);
    Glob.Variables variables = variable -> variable.equals(subject[0]) ? subject[1] : null;
    return switch (action) {
      case OPEN -> Glob.anyMatches(rule.apps(), name);
      case CATALOG -> rule.actions().contains(action);
      default ->
          rule.actions().contains(action)
              && Glob.anyMatches(rule.repositories(), name, variables)
              && !Glob.anyMatches(rule.except(), name, variables);
    };
  }

  private static Identity account(String namespace, String name) {
    return new Identity.ServiceAccount(namespace, name, Claims.NONE);
  }

  @Provide
  Arbitrary<List<Rule>> rules() {
    var subjects =
        Arbitraries.of(
            CALLERS.values().stream().flatMap(List::stream).distinct().sorted().toList());
    var globs =
        Arbitraries.of(
                "**", "*", "a", "a*", "a/*", "a/**", "a/b", "*/b", "${user}/**", "${namespace}/*")
            .list();
    return Combinators.combine(
            subjects.list().ofMaxSize(3),
            Arbitraries.of(Action.class).set(),
            globs.ofMaxSize(3),
            globs.ofMaxSize(1),
            Arbitraries.of("*", "a", "*b").list().ofMaxSize(2))
        .as(PolicyTest::rule)
        .list()
        .ofMaxSize(8);
  }

  private static Rule rule(
      List<String> subjects, Set<Action> actions, List<String> repositories, List<String> except) {
    return rule(subjects, actions, repositories, except, List.of());
  }

  private static Rule rule(
      List<String> subjects,
      Set<Action> actions,
      List<String> repositories,
      List<String> except,
      List<String> apps) {
    return new Rule(
        List.of(subjects, actions, repositories, except, apps).toString(),
        subjects.stream().map(Subject::parse).toList(),
        actions,
        repositories.stream().map(Rule::parseRepositories).toList(),
        except.stream().map(Rule::parseRepositories).toList(),
        apps.stream().map(Rule::parseApps).toList(),
        List.of(),
        Optional.empty());
  }

  private static Policy policy(Map<String, List<String>> groups, List<Rule> rules) {
    return new Policy(groups, rules, false);
  }
}
