package io.moorgate.policy;

import static java.util.Comparator.comparingInt;
import static java.util.stream.Collectors.joining;

import io.moorgate.identity.Identity;
import io.moorgate.oci.Action;
import io.moorgate.text.Glob;
import io.moorgate.text.Quote;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Set;

/** A rule that does not grant something, and what it lacks. It explains, and never decides. */
public record NearMiss(Rule rule, List<String> lacks) {
  private static final int MAX_RULES = 3;
  private static final int MAX_LACKS = 2;
  private static final int MAX_NAMED = 4;

  /** The rules that lack the least. */
  public static List<NearMiss> closest(
      Policy policy, Identity caller, String address, Question question) {
    if (caller instanceof Identity.Namespace && question.action() != Action.PULL) {
      return List.of();
    }
    Set<String> groups = policy.groupsIfUser(caller);
    List<NearMiss> all =
        policy.rules().stream()
            .filter(
                rule ->
                    !(question.action() == Action.OPEN ? rule.apps() : rule.actions()).isEmpty())
            .map(rule -> of(rule, caller, groups, address, question))
            .filter(miss -> !miss.lacks.isEmpty() && miss.lacks.size() <= MAX_LACKS)
            // Of equals, the caller's own rules come first.
            .sorted(
                comparingInt((NearMiss miss) -> miss.lacks.size())
                    .thenComparing(miss -> !miss.rule.isFor(caller, groups)))
            .toList();
    return all.stream()
        .takeWhile(miss -> miss.lacks.size() == all.get(0).lacks.size())
        .limit(MAX_RULES)
        .toList();
  }

  private static NearMiss of(
      Rule rule, Identity caller, Set<String> groups, String address, Question question) {
    Action action = question.action();
    String name = question.name();
    List<String> lacks = new ArrayList<>();
    if (!rule.isFor(caller, groups)) {
      lacks.add("is only for " + some(rule.subjects()));
    }
    if (!rule.has(action)) {
      lacks.add("lacks the action " + action);
    }
    if (!Glob.anyMatches(rule.targets(action), name, Rule.variablesOf(caller))
        || rule.missesStatusPage(action, name)) {
      lacks.add(
          rule.targets(action).isEmpty()
              ? "has no repositories"
              : "covers only " + some(rule.targets(action)));
    } else if (rule.excepts(caller, action, name)) {
      lacks.add("has it under `except`");
    }
    if (!rule.admits(address)) {
      lacks.add("holds only from " + some(rule.from()));
    }
    // For a caller or a name that the rule is not about, the condition means nothing.
    if (lacks.isEmpty() && !rule.conditionHolds(caller, groups, action, name)) {
      lacks.add("holds only when " + Quote.line(rule.when().orElseThrow().toString()));
    }
    return new NearMiss(rule, lacks);
  }

  private static String some(Collection<?> items) {
    String named = items.stream().limit(MAX_NAMED).map(String::valueOf).collect(joining(", "));
    return Quote.line(named)
        + (items.size() > MAX_NAMED ? " and " + (items.size() - MAX_NAMED) + " more" : "");
  }

  @Override
  public String toString() {
    return rule.origin() + " " + String.join(", and ", lacks);
  }
}
