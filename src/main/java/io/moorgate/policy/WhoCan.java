package io.moorgate.policy;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toList;

import io.moorgate.identity.Claims;
import io.moorgate.identity.Identity;
import io.moorgate.oci.Action;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Turns the policy round: from an action on a name to those who may do it.
 *
 * @param users the names that are known, from the user files and the groups
 * @param outsideGroups whether a login can bring groups that the config does not list
 */
public record WhoCan(Policy policy, Set<String> users, boolean outsideGroups) {
  /** No repository's name holds it, so it stands for each caller whose own name does not matter. */
  private static final String OTHER = "(other)";

  private static final List<Subject> EVERY_KIND =
      Stream.of("authenticated", "namespace:*", "serviceaccount:*", "oidc:*")
          .map(Subject::parse)
          .toList();

  /** By subject. One that a rule lets do it outright has that rule alone. */
  public List<Holder> ask(Question question) {
    List<Holder> found = new ArrayList<>();
    for (Rule rule : policy.rules()) {
      Reach reach = Reach.of(rule, question);
      if (rule.has(question.action())
          && !reach.targets().isEmpty()
          && !rule.missesStatusPage(question.action(), question.name())) {
        rule.subjects().forEach(new Search(rule, question, reach, found)::add);
      }
    }
    return found.stream()
        .collect(groupingBy(Holder::subject, TreeMap::new, toList()))
        .values()
        .stream()
        .flatMap(
            same ->
                same.stream()
                    .filter(Holder::isUnconditional)
                    .findFirst()
                    .map(Stream::of)
                    .orElseGet(() -> same.stream().distinct()))
        .toList();
  }

  private final class Search {
    private final Rule rule;
    private final Question question;
    private final Reach reach;
    private final List<Holder> found;

    Search(Rule rule, Question question, Reach reach, List<Holder> found) {
      this.rule = rule;
      this.question = question;
      this.reach = reach;
      this.found = found;
    }

    void add(Subject subject) {
      switch (subject.kind()) {
        case Subject.ANYONE -> anyone();
        case "group" -> group(subject);
        case "namespace" -> namespaces(subject);
        case "serviceaccount" -> accounts(subject);
        case "oidc" -> pattern(subject.written(), new Identity.Oidc(OTHER, Claims.NONE), List.of());
        default -> users(subject);
      }
    }

    private void anyone() {
      boolean pull = question.action() == Action.PULL;
      // An account that pulls as its namespace meets the condition under either name.
      if (reach.isTheSameForAll()
          && !(pull && policy.accountsPullAsNamespace() && rule.when().isPresent())) {
        pattern(
            Subject.ANYONE, new Identity.Anonymous(), pull ? List.of() : List.of("namespace:*"));
      } else {
        one(new Identity.Anonymous(), Optional.empty(), Optional.empty());
        EVERY_KIND.forEach(this::add);
      }
    }

    private void users(Subject subject) {
      if (subject.isOne()) {
        if (Identity.User.isValidName(subject.name())) {
          one(new Identity.User(subject.name()), Optional.empty(), Optional.empty());
        }
        return;
      }
      List<Identity> apart =
          usersApart().stream()
              .filter(user -> subject.isFor(Policy.subjectsOf(user, Set.of())))
              .toList();
      pattern(subject.written(), new Identity.User(OTHER), subjectsOf(apart));
      apart.forEach(user -> one(user, Optional.empty(), Optional.empty()));
    }

    private void group(Subject subject) {
      for (String name : policy.members()) {
        var user = new Identity.User(name);
        policy.groupsOf(user).stream()
            .map("group:"::concat)
            .filter(subject.pattern()::matches)
            .findFirst()
            .ifPresent(group -> one(user, Optional.of(group), Optional.empty()));
      }
      if (outsideGroups) {
        List<Identity> apart = usersApart();
        pattern(subject.written(), new Identity.User(OTHER), subjectsOf(apart));
        apart.forEach(user -> one(user, Optional.empty(), Optional.of(subject.written())));
      }
    }

    /** A slash in a user's name is too rare to list every way to read a path as one. */
    private List<Identity> usersApart() {
      Set<String> pieces = reach.valuesOf("user");
      Stream<String> names =
          Stream.concat(
              pieces.stream().filter(piece -> !piece.contains("/")),
              users.stream().filter(user -> !pieces.isEmpty()).sorted());
      return apart(names.distinct().filter(Identity.User::isValidName), Identity.User::new);
    }

    private void namespaces(Subject subject) {
      if (question.action() != Action.PULL) {
        return;
      } else if (subject.isOne()) {
        one(new Identity.Namespace(subject.name()), Optional.empty(), Optional.empty());
        return;
      }
      List<Identity> apart =
          apart(namespaceNames(), Identity.Namespace::new).stream()
              .filter(namespace -> subject.pattern().matches(namespace.subject()))
              .toList();
      pattern(subject.written(), new Identity.Namespace(OTHER), subjectsOf(apart));
      apart.forEach(namespace -> one(namespace, Optional.empty(), Optional.empty()));
    }

    private void accounts(Subject subject) {
      Function<String, Identity> in = home -> new Identity.ServiceAccount(home, OTHER, Claims.NONE);
      List<String> but = new ArrayList<>();
      for (Identity apart : apart(namespaceNames(), in)) {
        for (String there : subject.accountsIn(((Identity.ServiceAccount) apart).namespace())) {
          but.add(there);
          pattern(there, apart, List.of());
        }
      }
      if (!but.contains(subject.written())) {
        pattern(subject.written(), in.apply(OTHER), but);
      }
    }

    private Stream<String> namespaceNames() {
      return reach.valuesOf("namespace").stream()
          .filter(piece -> piece.matches("[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?"));
    }

    /** Those of these names with which a caller fares otherwise than with any other. */
    private List<Identity> apart(Stream<String> names, Function<String, Identity> named) {
      Optional<Holder.ClaimTerms> usual = reach.of(named.apply(OTHER));
      return names.map(named).filter(caller -> !reach.of(caller).equals(usual)).toList();
    }

    private static List<String> subjectsOf(List<Identity> callers) {
      return callers.stream().map(Identity::subject).toList();
    }

    private void pattern(String subject, Identity sample, List<String> but) {
      reach
          .of(sample)
          .map(terms -> new Holder(subject, rule, Optional.empty(), Optional.empty(), but, terms))
          .ifPresent(found::add);
    }

    /** A caller with no claims. If their groups are known too, so is the condition. */
    private void one(Identity caller, Optional<String> via, Optional<String> inGroup) {
      if ((outsideGroups && caller instanceof Identity.User)
          || rule.conditionHolds(
              caller, policy.groupsIfUser(caller), question.action(), question.name())) {
        reach
            .of(caller)
            .map(terms -> new Holder(caller.subject(), rule, via, inGroup, List.of(), terms))
            .ifPresent(found::add);
      }
    }
  }
}
