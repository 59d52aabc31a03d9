package io.moorgate.console;

import io.moorgate.identity.AccessToken;
import io.moorgate.identity.AccessTokenLimits;
import io.moorgate.oci.Action;
import io.moorgate.policy.Rule;
import io.moorgate.text.Glob;
import java.time.Duration;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The form that creates a token. */
record TokenForm(String name, String days, List<String> actions, String repositories) {
  static final TokenForm BLANK = new TokenForm("", "90", List.of("pull"), "");

  private static final int MAX_DAYS = 365;

  // With the number of tokens, these bound what one person can have every replica store and parse.
  private static final int MAX_PATTERN_CHARS = 500;
  private static final int MAX_PATTERNS = 10;
  private static final int MAX_STARS = 20;

  static TokenForm of(Visit visit) {
    return new TokenForm(
        visit.field("name").strip(),
        visit.field("days"),
        visit.form().all("action"),
        visit.field("repositories").strip());
  }

  /** The token, or an {@link IllegalArgumentException} with what to correct. */
  AccessToken token(String user, String secret, Instant now) {
    if (!days.matches("[1-9]\\d{0,2}") || Integer.parseInt(days) > MAX_DAYS) {
      throw new IllegalArgumentException("a token lasts 1 to " + MAX_DAYS + " days");
    }
    // To a token, an empty list means no limit at all.
    if (actions.isEmpty()) {
      throw new IllegalArgumentException("choose what the token may do");
    }
    if (repositories.length() > MAX_PATTERN_CHARS) {
      throw new IllegalArgumentException(
          "the repositories take at most " + MAX_PATTERN_CHARS + " characters");
    }
    List<String> globs =
        repositories.isEmpty() ? List.of() : List.of(repositories.split("[,\\s]+"));
    if (globs.isEmpty() && !repositories.isEmpty()) {
      throw new IllegalArgumentException("name repositories, or leave that field empty for all");
    }
    if (globs.size() > MAX_PATTERNS
        || repositories.chars().filter(c -> c == '*').count() > MAX_STARS) {
      throw new IllegalArgumentException(
          "give at most %d patterns, with %d stars in all".formatted(MAX_PATTERNS, MAX_STARS));
    }
    globs.forEach(Rule::parseRepositories);
    Set<Action> chosen =
        actions.stream().map(Action::parse).collect(Collectors.toCollection(HashSet::new));
    // No client can push without it.
    if (chosen.contains(Action.PUSH)) {
      chosen.add(Action.PULL);
    }
    return new AccessToken(
        name,
        user,
        AccessToken.digestOf(secret),
        now,
        now.plus(Duration.ofDays(Integer.parseInt(days))),
        new AccessTokenLimits(Set.copyOf(chosen), globs.stream().map(Glob::parsePlain).toList()));
  }

  /** What the page needs to show it as it was sent. */
  Map<String, Object> values() {
    return Map.of(
        "name", name,
        "days", days,
        "repositories", repositories,
        "actions",
            Stream.of("pull", "push", "delete")
                .map(action -> Map.of("name", action, "chosen", actions.contains(action)))
                .toList());
  }
}
