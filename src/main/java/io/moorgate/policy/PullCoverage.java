package io.moorgate.policy;

import io.moorgate.identity.Claims;
import io.moorgate.identity.Identity;
import io.moorgate.oci.Action;
import io.moorgate.text.Glob;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Finds pushes that are bound to fail for want of {@code pull}, for a diagnosis and never for a
 * decision. It tries sample callers on sample names, and takes every {@code when} to hold.
 *
 * @param users the names that are known, from the user files and the groups
 * @param directory whether a user may be in groups that the config does not list
 */
public record PullCoverage(Policy policy, Collection<String> users, boolean directory) {
  private static final String ANY = "x";
  private static final int MAX_SAMPLES = 20;
  private static final Pattern VARIABLE = Pattern.compile("\\$\\{([^{}]+)}");

  /** Whether this subject, or one of its users, can pull nothing of the kind that a glob names. */
  public boolean lacksPull(Subject subject, Glob repositories) {
    return samplesOf(subject).stream()
        .anyMatch(caller -> !mayPull(caller, sampleName(repositories, caller)));
  }

  private List<Identity> samplesOf(Subject subject) {
    List<Identity> known =
        users.stream()
            .<Identity>map(Identity.User::new)
            .filter(user -> subjectsOf(user).stream().anyMatch(subject.pattern()::matches))
            .limit(MAX_SAMPLES)
            .toList();
    String name = subject.pattern().example(ANY).replaceFirst("^[a-z]+:", "");
    return switch (subject.kind()) {
      case "oidc" -> List.of(new Identity.Oidc(name, Claims.NONE));
      case "serviceaccount" -> {
        String[] parts = (name + "/" + ANY).split("/", 3);
        yield List.of(new Identity.ServiceAccount(parts[0], parts[1], Claims.NONE));
      }
      case Subject.ANYONE -> List.of(new Identity.Anonymous());
      case "group" -> known.isEmpty() ? List.of(new Identity.User(ANY, Set.of(name))) : known;
      case "namespace" -> List.of();
      default ->
          known.isEmpty() && Identity.User.isValidName(name)
              ? List.of(new Identity.User(name))
              : known;
    };
  }

  private List<String> subjectsOf(Identity caller) {
    return Policy.subjectsOf(caller, policy.groupsIfUser(caller));
  }

  private static Glob.Variables valuesFor(Identity caller) {
    Glob.Variables real = Rule.variablesOf(caller);
    return name -> Optional.ofNullable(real.valueOf(name)).orElse(ANY);
  }

  private static String sampleName(Glob repositories, Identity caller) {
    Glob.Variables values = valuesFor(caller);
    return VARIABLE
        .matcher(repositories.toString().replaceAll("\\*+", ANY))
        .replaceAll(
            found -> Matcher.quoteReplacement(String.valueOf(values.valueOf(found.group(1)))));
  }

  private boolean mayPull(Identity caller, String name) {
    List<String> subjects = subjectsOf(caller);
    return policy.rules().stream()
        .filter(rule -> rule.actions().contains(Action.PULL))
        .filter(rule -> Glob.anyMatches(rule.repositories(), name, valuesFor(caller)))
        .flatMap(rule -> rule.subjects().stream())
        .anyMatch(
            subject ->
                subjects.stream().anyMatch(subject.pattern()::matches)
                    || (directory && caller instanceof Identity.User && subject.isUsers()));
  }
}
