package io.moorgate.config;

import static java.util.stream.Collectors.toSet;

import io.moorgate.policy.PullCoverage;
import io.moorgate.policy.Subject;
import io.moorgate.text.Quote;
import io.moorgate.text.Spelling;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Warns of names that stand for nobody. With a directory or a sign-in, any user or group may exist.
 */
final class SubjectWarnings {
  private final Config config;
  private final Set<String> localUsers;
  private final Map<String, YamlValue> groups;
  private final boolean directory;

  /** The local users whom the config never names. */
  private final Set<String> unnamed;

  SubjectWarnings(Config config, Set<String> localUsers, @Nullable YamlValue groups) {
    this.config = config;
    this.localUsers = localUsers;
    this.groups = groups == null ? Map.of() : groups.entries();
    this.directory = config.logins().ldap().isPresent() || config.logins().signIn().isPresent();
    this.unnamed = new TreeSet<>(localUsers);
    memberNames().forEach(unnamed::remove);
    config.policy().rules().stream()
        .flatMap(rule -> rule.subjects().stream())
        .filter(subject -> subject.kind().equals("user"))
        .forEach(subject -> unnamed.remove(subject.name()));
  }

  PullCoverage pullCoverage() {
    Set<String> users = Stream.concat(localUsers.stream(), memberNames()).collect(toSet());
    return new PullCoverage(config.policy(), new TreeSet<>(users), directory);
  }

  private Stream<YamlValue> members() {
    return groups.values().stream().flatMap(group -> group.items().stream());
  }

  private Stream<String> memberNames() {
    return members().flatMap(member -> member.text().stream());
  }

  void checkMembers() {
    members().forEach(member -> checkMember(member, member.text().orElseThrow()));
  }

  private void checkMember(YamlValue place, String name) {
    if (name.contains("*") && !localUsers.contains(name)) {
      place.fault(
          "a member is a name, not a pattern; in a rule, write " + Quote.of("user:" + name));
    } else {
      checkUser(place, name);
    }
  }

  void check(YamlValue place, Subject subject) {
    switch (subject.kind()) {
      case "user" -> checkUser(place, subject.name());
      case "group" -> {
        if (!directory) {
          requireAmong(place, subject, groups.keySet(), "group in `groups`");
        }
      }
      case "oidc" ->
          requireAmong(place, subject, config.logins().providers().keySet(), "provider in `oidc`");
      default -> {}
    }
  }

  private static void requireAmong(
      YamlValue place, Subject subject, Collection<String> names, String what) {
    if (names.stream().noneMatch(name -> subject.pattern().matches(subject.kind() + ":" + name))) {
      String hint = Spelling.misspelt(subject.name(), names).map(Spelling::suggest).orElse("");
      place.fault(Quote.of(subject.name()) + " is no " + what + hint);
    }
  }

  /** Rules are often written before their users are added, so only a near miss counts. */
  private void checkUser(YamlValue place, String name) {
    if (!directory && !localUsers.contains(name) && !name.contains("*")) {
      List<String> others = unnamed.stream().filter(user -> !isNumberedLike(user, name)).toList();
      Spelling.misspelt(name, others)
          .ifPresent(user -> place.fault(Quote.of(name) + " is no user" + Spelling.suggest(user)));
    }
  }

  private static boolean isNumberedLike(String one, String other) {
    return one.replaceAll("\\d", "").equals(other.replaceAll("\\d", ""));
  }
}
