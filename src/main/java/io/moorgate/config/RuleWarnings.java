package io.moorgate.config;

import static java.util.Objects.requireNonNull;

import io.moorgate.oci.Action;
import io.moorgate.policy.PullCoverage;
import io.moorgate.policy.Rule;
import io.moorgate.policy.Subject;
import io.moorgate.text.Glob;
import io.moorgate.text.Quote;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;

/** Warns of the parts of a rule that can have no effect, or one that nobody wants. */
record RuleWarnings(Config config, Rule rule, Map<String, YamlValue> written) {
  /** Anyone with an account there can get a token for any audience. */
  private static final Set<String> PUBLIC_ISSUERS =
      Set.of("https://token.actions.githubusercontent.com", "https://gitlab.com");

  static void checkAll(YamlValue rules, Config config, SubjectWarnings subjects) {
    PullCoverage coverage = subjects.pullCoverage();
    List<YamlValue> items = rules.items();
    for (int i = 0; i < items.size(); i++) {
      Rule rule = config.policy().rules().get(i);
      var warnings = new RuleWarnings(config, rule, items.get(i).entries());
      warnings.each("subjects", rule.subjects(), subjects::check);
      warnings.each("subjects", rule.subjects(), warnings::checkNamespace);
      warnings.each("subjects", rule.subjects(), warnings::checkProvider);
      warnings.each("repositories", rule.repositories(), warnings::checkRepositories);
      warnings.each("except", rule.except(), warnings::checkExcept);
      warnings.checkPush(coverage);
      warnings.checkCondition();
    }
  }

  private <T> void each(String key, List<T> parsed, BiConsumer<YamlValue, T> check) {
    List<YamlValue> places = parsed.isEmpty() ? List.of() : at(key).items();
    for (int i = 0; i < places.size(); i++) {
      check.accept(places.get(i), parsed.get(i));
    }
  }

  private YamlValue at(String key) {
    return requireNonNull(written.get(key));
  }

  private void checkNamespace(YamlValue place, Subject subject) {
    boolean more = rule.actions().size() > 1 || !rule.apps().isEmpty();
    boolean alone = rule.subjects().stream().allMatch(other -> other.kind().equals("namespace"));
    if (subject.kind().equals("namespace")
        && (!rule.actions().contains(Action.PULL) || (more && alone))) {
      place.fault("a namespace can only ever pull; for a Pod that does more, use serviceaccount:");
    }
  }

  private void checkProvider(YamlValue place, Subject subject) {
    boolean narrowed =
        rule.when().isPresent()
            || (rule.apps().isEmpty()
                && rule.repositories().stream().noneMatch(glob -> glob.variables().isEmpty()));
    for (OidcProvider provider : config.logins().providers().values()) {
      if (!narrowed
          && provider.when().isEmpty()
          && PUBLIC_ISSUERS.contains(provider.issuer())
          && subject.pattern().matches("oidc:" + provider.name())) {
        place.fault(
            "this is every job of every account at " + provider.issuer() + "; add a `when`");
      }
    }
  }

  private void checkRepositories(YamlValue place, Glob glob) {
    checkPattern(place, glob);
    if (rule.actions().equals(Set.of(Action.CATALOG)) && !glob.toString().equals("**")) {
      place.fault("catalog lists every repository, whatever this says");
    } else if (!rule.actions().contains(Action.PULL)
        && !rule.actions().contains(Action.CATALOG)
        && glob.prefix().contains("/")
        && config.mirrors().serving(glob.prefix()).isPresent()) {
      place.fault("a mirror can only be pulled from");
    }
  }

  private void checkExcept(YamlValue place, Glob glob) {
    checkPattern(place, glob);
    if (glob.toString().equals("**") || rule.repositories().stream().allMatch(glob::equals)) {
      place.fault("this leaves none of the rule's repositories");
    } else if (rule.repositories().stream().noneMatch(glob::mayOverlap)) {
      place.fault("this matches none of the rule's repositories, and narrows no other rule");
    }
  }

  private void checkPattern(YamlValue place, Glob glob) {
    if (glob.prefix().startsWith(config.host() + "/")) {
      place.fault("a repository's name has no host; leave out " + config.host() + "/");
    }
    for (String variable : glob.variables()) {
      if (rule.subjects().stream().noneMatch(subject -> subject.mayHave(variable))) {
        place.fault("none of the rule's subjects has ${" + variable + "}, so this matches nothing");
      }
    }
  }

  private void checkPush(PullCoverage coverage) {
    if (!rule.actions().contains(Action.PUSH) || rule.actions().contains(Action.PULL)) {
      return;
    }
    for (Subject subject : rule.subjects()) {
      for (Glob glob : rule.repositories()) {
        if (coverage.lacksPull(subject, glob)) {
          at("actions")
              .fault(
                  "push needs pull as well, which no rule gives %s on %s"
                      .formatted(Quote.of(subject.toString()), Quote.of(glob.toString())));
          return;
        }
      }
    }
  }

  private void checkCondition() {
    if (rule.when().isPresent()
        && at("when").text().orElseThrow().matches("(?s)[^|?]*(?<![\\w.\"'])claims[.\\[][^|?]*")
        && rule.subjects().stream().noneMatch(subject -> subject.mayHave("claims"))) {
      at("when").fault("only oidc: and serviceaccount: subjects have claims");
    }
  }
}
