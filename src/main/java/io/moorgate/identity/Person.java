package io.moorgate.identity;

import io.moorgate.text.Failure;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * What is kept of someone who has used the console or {@code moorgate login}. Whatever is not
 * listed here does not work, so to end something is to delete it.
 *
 * @param sessions when each ends, by its id
 * @param logins the passwords that {@code moorgate login} has stored
 */
public record Person(
    String name,
    Account account,
    Map<String, Instant> sessions,
    List<AccessToken> logins,
    List<AccessToken> tokens) {

  public static final int MAX_TOKENS = 50;

  /** Of sessions, and of logins. One more ends the oldest. */
  private static final int MAX_OPEN = 10;

  /** For this long an expired token is still listed, and its holder is told why it fails. */
  private static final Duration REMEMBERED = Duration.ofDays(7);

  public Person(String name, Account account) {
    this(name, account, Map.of(), List.of(), List.of());
  }

  public Person with(Account newer) {
    return new Person(name, newer, sessions, logins, tokens);
  }

  public boolean hasSession(String id, Instant now) {
    return now.isBefore(sessions.getOrDefault(id, Instant.MIN));
  }

  public Person withSession(String id, Instant ends) {
    Map<String, Instant> open = new HashMap<>();
    sessions.entrySet().stream()
        .sorted(Map.Entry.<String, Instant>comparingByValue().reversed())
        .limit(MAX_OPEN - 1)
        .forEach(session -> open.put(session.getKey(), session.getValue()));
    open.put(id, ends);
    return new Person(name, account, open, logins, tokens);
  }

  public Person withoutSession(String id) {
    Map<String, Instant> open = new HashMap<>(sessions);
    open.remove(id);
    return new Person(name, account, open, logins, tokens);
  }

  public Person withLogin(AccessToken login) {
    Stream<AccessToken> newest = logins.stream().skip(Math.max(0, logins.size() + 1 - MAX_OPEN));
    return new Person(
        name, account, sessions, Stream.concat(newest, Stream.of(login)).toList(), tokens);
  }

  /**
   * With one more token.
   *
   * @throws Failure if the name is taken, or there is no room
   */
  public Person withToken(AccessToken token) {
    if (credentials().anyMatch(other -> other.name().equals(token.name()))) {
      throw new Failure("the token " + token.name() + " exists; revoke it first");
    }
    if (tokens.size() >= MAX_TOKENS) {
      throw new Failure("a person has at most " + MAX_TOKENS + " tokens; revoke one first");
    }
    return new Person(
        name, account, sessions, logins, Stream.concat(tokens.stream(), Stream.of(token)).toList());
  }

  /** The tokens and the logins. */
  public Stream<AccessToken> credentials() {
    return Stream.concat(tokens.stream(), logins.stream());
  }

  public Person withEachCredential(UnaryOperator<AccessToken> change) {
    return new Person(
        name,
        account,
        sessions,
        logins.stream().map(change).toList(),
        tokens.stream().map(change).toList());
  }

  public Person without(Predicate<AccessToken> unwanted) {
    return new Person(
        name,
        account,
        sessions,
        logins.stream().filter(unwanted.negate()).toList(),
        tokens.stream().filter(unwanted.negate()).toList());
  }

  /** With the tokens, and nothing that a password or a sign-in has opened. */
  public Person signedOut() {
    return new Person(name, account, Map.of(), List.of(), tokens);
  }

  /** With nothing that works. The name stays the account's. */
  public Person revoked() {
    return new Person(name, account);
  }

  public Person withoutExpired(Instant now) {
    Map<String, Instant> open = new HashMap<>(sessions);
    open.values().removeIf(now::isAfter);
    return new Person(name, account, open, logins, tokens)
        .without(token -> now.isAfter(token.expires().plus(REMEMBERED)));
  }
}
