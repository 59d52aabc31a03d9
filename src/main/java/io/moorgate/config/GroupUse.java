package io.moorgate.config;

import static java.util.stream.Collectors.toSet;

import io.moorgate.policy.Policy;
import io.moorgate.policy.Subject;
import io.moorgate.text.Glob;
import java.util.Set;

/** What the rules make of groups. People can be in thousands, of which few decide anything. */
public record GroupUse(Policy policy) {
  private static final Set<String> USERS = Set.of("user", "group", "authenticated", "anyone");

  /** Whether a user's rule has a {@code when}, which may ask that they are not in some group. */
  public boolean anyMayCount() {
    return policy.rules().stream()
        .filter(rule -> rule.when().isPresent())
        .flatMap(rule -> rule.subjects().stream())
        .anyMatch(subject -> USERS.contains(subject.kind()));
  }

  /** Those of these groups with which the rules decide as they would with all. */
  public Set<String> thatCount(Set<String> groups) {
    if (groups.isEmpty() || anyMayCount()) {
      return groups;
    }
    Set<Glob> named =
        policy.rules().stream()
            .flatMap(rule -> rule.subjects().stream())
            .filter(subject -> subject.kind().equals("group"))
            .map(Subject::pattern)
            .collect(toSet());
    return groups.stream()
        .filter(group -> Glob.anyMatches(named, "group:" + group))
        .collect(toSet());
  }
}
