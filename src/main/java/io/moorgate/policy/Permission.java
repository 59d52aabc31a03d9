package io.moorgate.policy;

import io.moorgate.identity.Identity;
import io.moorgate.oci.Action;
import io.moorgate.text.Glob;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * One action on one pattern of names, subject to the {@code when} and {@code from} of its rule.
 *
 * @param except those of the rule's that can touch the pattern
 */
public record Permission(Action action, Glob names, List<Glob> except, Rule rule) {
  /** All that the rules give this caller, with their name and their claims filled in. */
  public static List<Permission> of(Policy policy, Identity caller) {
    Set<String> groups = policy.groupsIfUser(caller);
    Stream<Permission> own =
        policy.rules().stream()
            .filter(rule -> rule.isFor(caller, groups))
            .flatMap(rule -> in(rule, globs -> filled(globs, Rule.variablesOf(caller))))
            .filter(one -> one.action == Action.PULL || !(caller instanceof Identity.Namespace));
    Stream<Permission> inherited =
        policy.namespaceOf(caller).stream().flatMap(namespace -> of(policy, namespace).stream());
    return Stream.concat(own, inherited).distinct().toList();
  }

  static List<Glob> filled(List<Glob> globs, Glob.Variables values) {
    return globs.stream().flatMap(glob -> glob.filled(values).stream()).toList();
  }

  /** What a rule holds, once {@code reading} has made its patterns those of some caller. */
  static Stream<Permission> in(Rule rule, UnaryOperator<List<Glob>> reading) {
    return Stream.of(Action.values())
        .filter(rule::has)
        .flatMap(
            action ->
                reading.apply(rule.targets(action)).stream()
                    .flatMap(
                        names ->
                            within(action, names, reading.apply(rule.exceptions(action)), rule)
                                .stream()));
  }

  /** Nothing, if the exceptions leave nothing. */
  static Optional<Permission> within(Action action, Glob names, List<Glob> except, Rule rule) {
    return Optional.of(
            new Permission(action, names, except.stream().filter(names::mayOverlap).toList(), rule))
        .filter(left -> except.stream().noneMatch(glob -> glob.covers(names)));
  }
}
