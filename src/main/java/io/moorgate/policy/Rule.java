package io.moorgate.policy;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.moorgate.identity.Identity;
import io.moorgate.oci.Action;
import io.moorgate.oci.Repository;
import io.moorgate.oci.Scope;
import io.moorgate.text.Glob;
import io.moorgate.text.Network;
import io.moorgate.text.Quote;
import io.moorgate.text.Spelling;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * One grant.
 *
 * @param origin its name or its place, and its line, for example {@code rules[2]
 *     (moorgate.yaml:14)}
 * @param except narrows this rule, and no other
 * @param from the clients that it holds for; none stands for all
 */
public record Rule(
    String origin,
    List<Subject> subjects,
    Set<Action> actions,
    List<Glob> repositories,
    List<Glob> except,
    List<Glob> apps,
    List<Network> from,
    Optional<Condition> when) {

  /** The console's page Status, as {@code apps} names it. */
  public static final String STATUS_PAGE = "moorgate-status";

  static final String CLAIMS = "claims.";
  private static final List<Glob> THE_CATALOG = List.of(Glob.parse(Scope.CATALOG.name()));
  private static final String LOWER = "|lower";
  private static final List<String> VARIABLES = List.of("user", "namespace", CLAIMS + "NAME");
  private static final Pattern VARIABLE =
      Pattern.compile("(user|namespace|claims\\.[^|\\s]+)(\\|lower)?");

  /** Parses a glob over repositories, and refuses one that no repository could match. */
  public static Glob parseRepositories(String text) {
    Glob glob = Glob.parse(text);
    for (String variable : glob.variables()) {
      if (!VARIABLE.matcher(variable).matches()) {
        throw new IllegalArgumentException(Spelling.unknown("variable", variable, VARIABLES));
      }
    }
    boolean possible =
        Repository.isValid(glob.example("0"))
            || (text.contains("**") && Repository.isValid(glob.example("0/0")));
    if (!possible) {
      throw new IllegalArgumentException(
          Quote.of(text)
              + " can match no repository: names are in lower case, have no tag, and neither"
              + " start nor end with /");
    }
    return glob;
  }

  /** Parses a glob over applications. */
  public static Glob parseApps(String text) {
    Glob glob = Glob.parsePlain(text);
    Scope.ofApp(glob.example("0"));
    return glob;
  }

  boolean isFor(Identity identity, Set<String> groups) {
    List<String> names = Policy.subjectsOf(identity, groups);
    return subjects.stream().anyMatch(subject -> subject.isFor(names));
  }

  boolean has(Action action) {
    return action == Action.OPEN ? !apps.isEmpty() : actions.contains(action);
  }

  /** The patterns of what this action is done to. */
  List<Glob> targets(Action action) {
    return action == Action.OPEN ? apps : action == Action.CATALOG ? THE_CATALOG : repositories;
  }

  List<Glob> exceptions(Action action) {
    return action == Action.OPEN || action == Action.CATALOG ? List.of() : except;
  }

  /** Whether it holds for a client there. What is no address is in no range. */
  public boolean admits(String address) {
    return from.isEmpty() || Network.anyContains(from, address);
  }

  /** Whether what narrows it leaves standing what the rest of the rule grants. */
  boolean leaves(
      Identity identity, Set<String> groups, String address, Action action, String name) {
    return admits(address)
        && !missesStatusPage(action, name)
        && !excepts(identity, action, name)
        && conditionHolds(identity, groups, action, name);
  }

  /** That page takes a rule that spells its name out, so that no pattern of the past opens it. */
  boolean missesStatusPage(Action action, String name) {
    return action == Action.OPEN && name.equals(STATUS_PAGE) && !apps.contains(Glob.parse(name));
  }

  boolean conditionHolds(Identity identity, Set<String> groups, Action action, String name) {
    return when.isEmpty() || when.get().holds(identity, scopeOf(groups, action, name));
  }

  /** Why {@code when} could not be evaluated, if it came to that. */
  Optional<String> conditionError(
      Identity identity, Set<String> groups, Action action, String name) {
    return when.filter(condition -> !excepts(identity, action, name))
        .flatMap(condition -> condition.error(identity, scopeOf(groups, action, name)))
        .map(error -> "the `when` of " + origin + " failed: " + error);
  }

  boolean excepts(Identity identity, Action action, String name) {
    return Glob.anyMatches(exceptions(action), name, variablesOf(identity));
  }

  private static Map<String, Object> scopeOf(Set<String> groups, Action action, String name) {
    String word = action.toString();
    return switch (action) {
      case OPEN -> Condition.scope(groups, "app", name, word);
      case CATALOG -> Condition.scope(groups, Scope.CATALOG.type(), Scope.CATALOG.name(), word);
      case PULL, PUSH, DELETE -> Condition.scope(groups, "repository", name, word);
    };
  }

  /** What each {@code ${...}} stands for, for this caller. */
  static Glob.Variables variablesOf(Identity identity) {
    return name -> valueOf(name, identity).orElse(null);
  }

  private static Optional<String> valueOf(String variable, Identity identity) {
    if (variable.endsWith(LOWER)) {
      // ASCII only: by Unicode's rules the Kelvin sign would become someone else's k.
      return valueOf(variable.substring(0, variable.length() - LOWER.length()), identity)
          .filter(US_ASCII.newEncoder()::canEncode)
          .map(text -> text.toLowerCase(Locale.ROOT));
    } else if (variable.startsWith(CLAIMS)) {
      return identity.claims().text(variable.substring(CLAIMS.length()));
    } else if (variable.equals("user")) {
      return identity instanceof Identity.User user ? Optional.of(user.name()) : Optional.empty();
    } else if (identity instanceof Identity.ServiceAccount account) {
      return Optional.of(account.namespace());
    }
    return identity instanceof Identity.Namespace namespace
        ? Optional.of(namespace.name())
        : Optional.empty();
  }
}
