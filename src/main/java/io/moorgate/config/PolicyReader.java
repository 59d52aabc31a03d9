package io.moorgate.config;

import io.moorgate.identity.Identity;
import io.moorgate.oci.Action;
import io.moorgate.policy.Condition;
import io.moorgate.policy.Policy;
import io.moorgate.policy.Rule;
import io.moorgate.policy.Subject;
import io.moorgate.text.Network;
import io.moorgate.text.Quote;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/** Reads the {@code groups} and {@code rules} sections. */
final class PolicyReader {
  private static final int MAX_NAME_LENGTH = 100;

  private PolicyReader() {}

  static Policy read(YamlValue groups, YamlValue rules, String service, LoginSettings logins) {
    Set<String> names = new HashSet<>();
    Map<String, List<String>> members = new HashMap<>();
    groups
        .entries()
        .forEach(
            (group, users) ->
                members.put(group, users.listOf(name -> new Identity.User(name).name())));
    // A `rules:` whose last rule was commented out grants nothing, not everything.
    return new Policy(
        members,
        rules.isWritten()
            ? rules.items().stream().map(rule -> rule(rule, service, names)).toList()
            : Policy.defaultRules(logins.clientAccount()),
        logins.accountsPullAsNamespace());
  }

  private static Rule rule(YamlValue rule, String service, Set<String> names) {
    var fields =
        rule.fields(
            "name", "subjects", "actions", "repositories", "except", "apps", "from", "when");
    Optional<String> name = fields.get("name").as(PolicyReader::parseName);
    if (name.isPresent() && !names.add(name.get())) {
      fields.get("name").fault("another rule has this name too");
    }
    // An empty list was meant to narrow the rule, and would not.
    if (fields.get("from").isWritten()) {
      fields.get("from").required();
    }
    if (fields.get("apps").isWritten()) {
      fields.get("apps").required();
    }
    if (!fields.get("apps").isWritten() || fields.get("repositories").isWritten()) {
      fields.get("actions").required();
    }
    if (fields.get("except").isWritten() && !fields.get("repositories").isWritten()) {
      fields.get("except").fault("narrows repositories, and this rule has none");
    }
    Set<Action> actions = Set.copyOf(fields.get("actions").listOf(Action::parse));
    if (actions.stream().anyMatch(action -> action != Action.CATALOG)) {
      fields.get("repositories").required();
    }
    return new Rule(
        name.map(rule::origin).orElseGet(rule::origin),
        fields.get("subjects").required().listOf(Subject::parse),
        actions,
        fields.get("repositories").listOf(Rule::parseRepositories),
        fields.get("except").listOf(Rule::parseRepositories),
        fields.get("apps").listOf(Rule::parseApps),
        fields.get("from").listOf(Network::parse),
        condition(fields.get("when"), text -> Condition.inRule(text, service)));
  }

  private static String parseName(String text) {
    if (text.isEmpty() || text.length() > MAX_NAME_LENGTH || !Quote.isPrintable(text)) {
      throw new IllegalArgumentException("a rule's name has 1 to 100 visible characters");
    }
    return text;
  }

  /** A {@code when} that is left empty was meant to narrow something, so it is a fault. */
  static Optional<Condition> condition(YamlValue when, Function<String, Condition> compiler) {
    return when.isWritten() ? when.required().as(compiler) : Optional.empty();
  }
}
