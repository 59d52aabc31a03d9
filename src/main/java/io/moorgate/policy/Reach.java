package io.moorgate.policy;

import io.moorgate.identity.Identity;
import io.moorgate.text.Glob;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/** Those of a rule's patterns that could match one name, for some caller. */
record Reach(String name, List<Glob> targets, List<Glob> except) {
  static Reach of(Rule rule, Question question) {
    String name = question.name();
    return new Reach(
        name,
        possible(rule.targets(question.action()), name, Glob.Variables.NONE, ""),
        possible(rule.exceptions(question.action()), name, Glob.Variables.NONE, ""));
  }

  /** The globs that match, if the variables whose names start so may be anything. */
  private static List<Glob> possible(
      List<Glob> globs, String name, Glob.Variables values, String open) {
    return globs.stream()
        .filter(glob -> glob.opening(variable -> variable.startsWith(open)).matches(name, values))
        .toList();
  }

  boolean isTheSameForAll() {
    return globs().allMatch(glob -> glob.variables().isEmpty());
  }

  private Stream<Glob> globs() {
    return Stream.concat(targets.stream(), except.stream());
  }

  /** The values of {@code user} or {@code namespace} that could make a difference. */
  Set<String> valuesOf(String variable) {
    Set<String> pieces = new TreeSet<>();
    if (globs().flatMap(glob -> glob.variables().stream()).anyMatch(v -> v.startsWith(variable))) {
      for (int start = 0; start < name.length(); start++) {
        for (int end = start + 1; end <= name.length(); end++) {
          pieces.add(name.substring(start, end));
        }
      }
    }
    return pieces;
  }

  /** Whether the name is in this caller's reach, and on what terms if they bring claims. */
  Optional<Holder.ClaimTerms> of(Identity caller) {
    Glob.Variables values = Rule.variablesOf(caller);
    if (Glob.anyMatches(except, name, values)) {
      return Optional.empty();
    }
    boolean sure = Glob.anyMatches(targets, name, values);
    if (!(caller instanceof Identity.Oidc || caller instanceof Identity.ServiceAccount)) {
      return Optional.of(Holder.ClaimTerms.NONE).filter(none -> sure);
    }
    List<Glob> oneOf = sure ? List.of() : possible(targets, name, values, Rule.CLAIMS);
    return Optional.of(new Holder.ClaimTerms(oneOf, possible(except, name, values, Rule.CLAIMS)))
        .filter(terms -> sure || !oneOf.isEmpty());
  }
}
