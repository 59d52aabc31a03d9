package io.moorgate.policy;

import static java.util.Comparator.comparing;

import io.moorgate.oci.Action;
import io.moorgate.text.Network;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Who gains and who loses what between two policies. It misses nothing, and so it lists what it
 * cannot show to be the same, such as a condition in other words.
 *
 * @param outsideGroups whether a login can bring groups that the config does not list
 */
public record PolicyDiff(Policy before, Policy after, boolean outsideGroups) {
  /** Something that callers have in one of the policies and not in the other. */
  public record Change(String subject, boolean gained, Permission permission) {}

  /** What a whole pattern of callers gains is not repeated for each of them. */
  public List<Change> changes() {
    return callers()
        .flatMap(
            who ->
                Stream.concat(
                    onlyIn(after, before, who).map(one -> new Change(who.written(), true, one)),
                    onlyIn(before, after, who).map(one -> new Change(who.written(), false, one))))
        .toList();
  }

  private Stream<Subject> callers() {
    Stream<Subject> named =
        Stream.of(before, after)
            .flatMap(policy -> policy.rules().stream())
            .flatMap(rule -> rule.subjects().stream())
            .filter(subject -> outsideGroups || !subject.kind().equals("group"));
    Stream<Subject> members =
        Stream.of(before, after).flatMap(policy -> policy.members().stream()).map(Subject::user);
    return Stream.concat(named, members).distinct().sorted(comparing(Subject::written));
  }

  private static Stream<Permission> onlyIn(Policy one, Policy other, Subject who) {
    Set<String> groups = groupsOf(one, who);
    boolean regrouped = !groups.equals(groupsOf(other, who));
    List<Permission> others = held(other, who).toList();
    return held(one, who)
        .filter(
            permission ->
                permission.rule().subjects().stream()
                        .anyMatch(subject -> subject.equals(who) || isOneOf(subject, groups))
                    || (regrouped && asksForGroups(permission)))
        .flatMap(
            permission ->
                beyond(permission, regrouped && asksForGroups(permission) ? List.of() : others))
        .distinct();
  }

  private static Stream<Permission> held(Policy policy, Subject who) {
    Set<String> groups = groupsOf(policy, who);
    return policy.rules().stream()
        .filter(rule -> rule.subjects().stream().anyMatch(s -> s.covers(who) || isOneOf(s, groups)))
        .flatMap(rule -> Permission.in(rule, who::reading))
        .filter(one -> one.action() == Action.PULL || !who.kind().equals("namespace"));
  }

  private static Set<String> groupsOf(Policy policy, Subject who) {
    return who.asOne().map(policy::groupsIfUser).orElse(Set.of());
  }

  private static boolean isOneOf(Subject subject, Set<String> groups) {
    return groups.stream().anyMatch(group -> subject.pattern().matches("group:" + group));
  }

  private static boolean asksForGroups(Permission permission) {
    return permission.rule().when().filter(when -> when.toString().contains("groups")).isPresent();
  }

  /** What a permission gives that the others do not. */
  private static Stream<Permission> beyond(Permission permission, List<Permission> others) {
    if (isAmong(permission, others)) {
      return Stream.empty();
    }
    // Where only an exception has gone, it is that which is news.
    for (Permission other : others) {
      if (isAsWide(other, permission)
          && other.except().stream().allMatch(permission.names()::covers)) {
        return other.except().stream()
            .flatMap(
                names ->
                    Permission.within(
                        permission.action(), names, permission.except(), permission.rule())
                        .stream())
            .filter(part -> !isAmong(part, others));
      }
    }
    return Stream.of(permission);
  }

  private static boolean isAmong(Permission permission, List<Permission> others) {
    return others.stream()
        .filter(other -> isAsWide(other, permission))
        .anyMatch(
            other ->
                other.except().stream()
                    .filter(permission.names()::mayOverlap)
                    .allMatch(
                        gap -> permission.except().stream().anyMatch(own -> own.covers(gap))));
  }

  /** Whether one holds all that the other does, but for its exceptions. */
  private static boolean isAsWide(Permission one, Permission other) {
    Rule rule = one.rule();
    return one.action() == other.action()
        && one.names().covers(other.names())
        && (rule.when().isEmpty() || sourceOf(rule).equals(sourceOf(other.rule())))
        && (rule.from().isEmpty() || isWithin(other.rule().from(), rule.from()));
  }

  private static Optional<String> sourceOf(Rule rule) {
    return rule.when().map(Condition::toString);
  }

  private static boolean isWithin(List<Network> inner, List<Network> outer) {
    return !inner.isEmpty()
        && inner.stream().allMatch(part -> outer.stream().anyMatch(whole -> whole.contains(part)));
  }
}
