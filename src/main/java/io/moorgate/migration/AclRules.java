package io.moorgate.migration;

import static java.util.stream.Collectors.toCollection;

import io.moorgate.oci.Action;
import io.moorgate.oci.Scope;
import io.moorgate.policy.Condition;
import io.moorgate.policy.Subject;
import io.moorgate.text.Failure;
import io.moorgate.text.Network;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Turns entries, of which the first match decides, into rules, which add up.
 *
 * <p>An entry grants an action wherever it matches and no earlier entry <em>without</em> that
 * action might. An earlier entry with the action is no hindrance: whichever of the two comes to
 * decide, the answer is yes.
 */
final class AclRules {
  private static final String NAME = "scope.name";

  /** A rule but for its actions and its addresses. */
  private record Reach(String subject, List<String> repositories, Set<String> except, String when) {
    Map<String, Object> toYaml(List<String> actions, List<Network> from) {
      Map<String, Object> rule = new LinkedHashMap<>();
      rule.put("subjects", List.of(subject));
      rule.put("actions", actions);
      if (!repositories.isEmpty()) {
        rule.put("repositories", new ArrayList<>(repositories));
      }
      if (!except.isEmpty()) {
        rule.put("except", new ArrayList<>(except));
      }
      if (!from.equals(Network.all())) {
        rule.put(
            "from", from.stream().map(Network::toString).collect(toCollection(ArrayList::new)));
      }
      if (!when.equals(CelExpressions.TRUE)) {
        rule.put("when", when);
      }
      return rule;
    }
  }

  private AclRules() {}

  /** The rules as YAML values. Each entry that is not carried goes to {@code omissions}. */
  static List<Map<String, Object>> of(
      List<AclEntry> acl, boolean strangers, List<String> omissions) {
    List<Map<String, Object>> rules = new ArrayList<>();
    for (int i = 0; i < acl.size(); i++) {
      AclEntry entry = acl.get(i);
      List<AclEntry> earlier = acl.subList(0, i);
      if (!entry.obstacles().isEmpty()) {
        omissions.add(entry.origin() + ": " + String.join("; ", entry.obstacles()) + cost(entry));
        continue;
      }
      try {
        AccountMatch.of(entry.account(), strangers)
            .ifPresent(callers -> rules.addAll(rulesFor(entry, callers, earlier)));
      } catch (IllegalArgumentException e) {
        omissions.add(entry.origin() + ": it cannot be written as a rule: " + Failure.explain(e));
      }
    }
    return rules;
  }

  private static String cost(AclEntry entry) {
    List<String> refused =
        Action.onRegistry().stream()
            .filter(action -> !entry.actions().contains(action) && entry.concerns(action))
            .map(Action::toString)
            .toList();
    return refused.isEmpty()
        ? ""
        : "; wherever it might match, later entries lose " + String.join(", ", refused);
  }

  private static List<Map<String, Object>> rulesFor(
      AclEntry entry, AccountMatch callers, List<AclEntry> earlier) {
    Map<Map.Entry<Reach, List<Network>>, List<String>> actions = new LinkedHashMap<>();
    for (Action action : entry.actions()) {
      if (entry.concerns(action)) {
        for (var placed : reaches(entry, callers, action, earlier).entrySet()) {
          actions
              .computeIfAbsent(
                  Map.entry(placed.getKey(), placed.getValue()), key -> new ArrayList<>())
              .add(action.toString());
        }
      }
    }
    // A rule that the config would refuse is an omission, and does not fail the whole import.
    for (var placed : actions.keySet()) {
      Subject.parse(placed.getKey().subject);
      Condition.inRule(placed.getKey().when, "");
    }
    return actions.entrySet().stream()
        .map(e -> e.getKey().getKey().toYaml(e.getValue(), e.getKey().getValue()))
        .toList();
  }

  /** What an entry comes to at each address, where other entries may be before it. */
  private static Map<Reach, List<Network>> reaches(
      AclEntry entry, AccountMatch callers, Action action, List<AclEntry> earlier) {
    List<AclEntry> hindrances =
        earlier.stream()
            .filter(other -> !other.actions().contains(action) && other.concerns(action))
            .toList();
    var regions =
        new AddressRegions(
            Stream.concat(Stream.of(entry), hindrances.stream())
                .flatMap(one -> one.ip().stream())
                .distinct()
                .toList());
    Map<Reach, Set<Optional<Network>>> parts = new LinkedHashMap<>();
    for (Optional<Network> region : regions.all()) {
      if (entry.holdsIn(region)) {
        List<AclEntry> there = hindrances.stream().filter(other -> other.holdsIn(region)).toList();
        parts
            .computeIfAbsent(reach(entry, callers, action, there), key -> new HashSet<>())
            .add(region);
      }
    }
    Map<Reach, List<Network>> found = new LinkedHashMap<>();
    parts.forEach((reach, where) -> found.put(reach, regions.union(where)));
    found
        .entrySet()
        .removeIf(e -> e.getValue().isEmpty() || e.getKey().when.equals(CelExpressions.FALSE));
    return found;
  }

  private static Reach reach(
      AclEntry entry, AccountMatch callers, Action action, List<AclEntry> hindrances) {
    Optional<String> glob = glob(entry, callers, action);
    Set<String> except = new LinkedHashSet<>();
    List<String> terms = new ArrayList<>(List.of(callers.condition()));
    Optional<String> group = entry.onlyGroup().filter(name -> callers.only().isEmpty());
    if (group.isEmpty()) {
      terms.add(entry.labelTest());
    }
    if (glob.isEmpty()) {
      terms.add(nameTest(entry, action));
    }
    for (AclEntry other : hindrances) {
      String account = other.account().map(callers::alsoMatch).orElse(CelExpressions.TRUE);
      String who = CelExpressions.all(List.of(account, other.labelTest()));
      Optional<String> where = glob(other, callers, action);
      if (who.equals(CelExpressions.TRUE) && where.isPresent()) {
        except.add(where.get());
      } else {
        terms.add(CelExpressions.not(CelExpressions.all(List.of(who, nameTest(other, action)))));
      }
    }
    List<String> repositories = action == Action.CATALOG ? List.of() : List.of(glob.orElse("**"));
    String subject = group.map(name -> "group:" + name).orElse(callers.subject());
    return new Reach(subject, repositories, except, CelExpressions.all(terms));
  }

  private static Optional<String> glob(AclEntry entry, AccountMatch callers, Action action) {
    return action == Action.CATALOG
        ? Optional.empty()
        : entry.name().flatMap(name -> name.glob(callers.usersOnly()));
  }

  private static String nameTest(AclEntry entry, Action action) {
    if (entry.name().isEmpty()) {
      return CelExpressions.TRUE;
    }
    AclPattern name = entry.name().get();
    if (action == Action.CATALOG && name.needsSlash()) {
      return CelExpressions.FALSE;
    }
    return action == Action.CATALOG && !name.hasAccount()
        ? String.valueOf(name.matches(Scope.CATALOG.name()))
        : name.test(NAME);
  }
}
