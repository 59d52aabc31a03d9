package io.moorgate.policy;

import io.moorgate.identity.Identity;
import io.moorgate.oci.Action;
import io.moorgate.text.Glob;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;

/** Groups and rules. Grants add up, in any order, and what no rule grants is denied. */
public final class Policy {
  private static final Decision NO_RULE = Decision.denied("no rule grants it");
  private static final Decision PULL_ONLY = Decision.denied("a namespace can only ever pull");

  private final List<Rule> rules;
  private final boolean accountsPullAsNamespace;
  private final Map<String, Set<String>> groupsByUser = new HashMap<>();

  // Each of these gives a set of positions in the list of rules.
  private final GlobIndex bySubject = new GlobIndex();
  private final GlobIndex byRepository = new GlobIndex();
  private final GlobIndex byApp = new GlobIndex();
  private final Map<Action, BitSet> byAction = new EnumMap<>(Action.class);

  /**
   * Indexes the rules.
   *
   * @param groups the names of each group's users
   * @param accountsPullAsNamespace whether a ServiceAccount may also pull what its namespace may
   */
  public Policy(
      Map<String, List<String>> groups, List<Rule> rules, boolean accountsPullAsNamespace) {
    this.accountsPullAsNamespace = accountsPullAsNamespace;
    this.rules = List.copyOf(rules);
    groups.forEach(
        (group, users) ->
            users.forEach(
                user -> groupsByUser.computeIfAbsent(user, key -> new HashSet<>()).add(group)));
    for (int position = 0; position < rules.size(); position++) {
      file(position, rules.get(position));
    }
  }

  private void file(int position, Rule rule) {
    rule.subjects().forEach(subject -> bySubject.add(subject.pattern(), position));
    rule.repositories().forEach(glob -> byRepository.add(glob, position));
    rule.apps().forEach(glob -> byApp.add(glob, position));
    rule.actions()
        .forEach(action -> byAction.computeIfAbsent(action, key -> new BitSet()).set(position));
  }

  /** Decides for a caller at an address that no rule names. */
  public Decision decide(Identity identity, Action action, String name) {
    return decide(identity, "", action, name);
  }

  /**
   * Decides one action, by the first rule that grants it. The name is an application's, a
   * repository's, or for the catalog ignored.
   */
  public Decision decide(Identity identity, String address, Action action, String name) {
    Decision own = byOwnRules(identity, address, action, name);
    if (own.allowed() || action != Action.PULL) {
      return own;
    }
    return namespaceOf(identity)
        .map(namespace -> byOwnRules(namespace, address, Action.PULL, name).as(namespace))
        .filter(Decision::allowed)
        .orElse(own);
  }

  /** The namespace whose pulls this caller has too. */
  Optional<Identity> namespaceOf(Identity identity) {
    return accountsPullAsNamespace && identity instanceof Identity.ServiceAccount account
        ? Optional.of(new Identity.Namespace(account.namespace()))
        : Optional.empty();
  }

  /** The rules that name this caller, or the namespace whose pulls they have too. */
  public List<Rule> rulesFor(Identity identity) {
    Set<String> groups = groupsIfUser(identity);
    Optional<Identity> namespace = namespaceOf(identity);
    return rules.stream()
        .filter(
            rule ->
                rule.isFor(identity, groups)
                    || (namespace.isPresent() && rule.isFor(namespace.get(), Set.of())))
        .toList();
  }

  public boolean accountsPullAsNamespace() {
    return accountsPullAsNamespace;
  }

  private Decision byOwnRules(Identity identity, String address, Action action, String name) {
    if (identity instanceof Identity.Namespace && action != Action.PULL) {
      return PULL_ONLY;
    }
    Set<String> groups = groupsIfUser(identity);
    BitSet found = candidates(identity, groups, action, name);
    for (int position = found.nextSetBit(0);
        position >= 0;
        position = found.nextSetBit(position + 1)) {
      Rule rule = rules.get(position);
      if (rule.leaves(identity, groups, address, action, name)) {
        return Decision.grantedBy(rule);
      }
    }
    return NO_RULE;
  }

  /** The conditions that a decision takes for false because they cannot be evaluated. */
  public List<String> conditionErrors(Identity identity, Action action, String name) {
    Set<String> groups = groupsIfUser(identity);
    return candidates(identity, groups, action, name).stream()
        .mapToObj(rules::get)
        .flatMap(rule -> rule.conditionError(identity, groups, action, name).stream())
        .toList();
  }

  /** The positions of the rules that grant it, but for what narrows them. */
  private BitSet candidates(Identity identity, Set<String> groups, Action action, String name) {
    var found = new BitSet();
    for (String subject : subjectsOf(identity, groups)) {
      found.or(bySubject.matching(subject, Glob.Variables.NONE));
    }
    if (action == Action.OPEN) {
      found.and(byApp.matching(name, Glob.Variables.NONE));
    } else {
      found.and(byAction.getOrDefault(action, new BitSet()));
      if (action != Action.CATALOG) {
        found.and(byRepository.matching(name, Rule.variablesOf(identity)));
      }
    }
    return found;
  }

  Set<String> groupsIfUser(Identity identity) {
    return identity instanceof Identity.User user ? groupsOf(user) : Set.of();
  }

  static List<String> subjectsOf(Identity identity, Set<String> groups) {
    List<String> subjects = new ArrayList<>(List.of(Subject.ANYONE, identity.subject()));
    if (identity instanceof Identity.User) {
      subjects.add(Subject.AUTHENTICATED);
    }
    groups.forEach(group -> subjects.add("group:" + group));
    return subjects;
  }

  /** The groups that came with the user's login, and those that the config gives them. */
  public SortedSet<String> groupsOf(Identity.User user) {
    SortedSet<String> groups = new TreeSet<>(user.groups());
    groups.addAll(groupsByUser.getOrDefault(user.name(), Set.of()));
    return groups;
  }

  /** The users whom the config puts in a group. */
  public Set<String> members() {
    return Set.copyOf(groupsByUser.keySet());
  }

  public List<Rule> rules() {
    return rules;
  }

  /**
   * What holds when no rules are written: the behaviour of a plain htpasswd registry.
   *
   * @param clientAccount the ServiceAccount that stands in for people with kubectl access
   */
  public static List<Rule> defaultRules(Optional<String> clientAccount) {
    List<Rule> rules = new ArrayList<>();
    rules.add(everything("users may do everything", Subject.AUTHENTICATED, Action.onRegistry()));
    rules.add(everything("namespaces may pull everything", "namespace:*", Set.of(Action.PULL)));
    clientAccount.ifPresent(
        account ->
            rules.add(
                everything(
                    "serviceAccounts.client may do everything",
                    "serviceaccount:" + account,
                    Action.onRegistry())));
    return rules;
  }

  private static Rule everything(String meaning, String subject, Set<Action> actions) {
    return new Rule(
        "the default (with no rules, " + meaning + ")",
        List.of(Subject.parse(subject)),
        actions,
        List.of(Glob.parse("**")),
        List.of(),
        List.of(Glob.parse("*")),
        List.of(),
        Optional.empty());
  }
}
