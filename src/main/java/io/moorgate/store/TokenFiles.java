package io.moorgate.store;

import static java.util.stream.Collectors.toSet;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import io.moorgate.identity.AccessToken;
import io.moorgate.identity.Account;
import io.moorgate.identity.Person;
import io.moorgate.identity.Users;
import io.moorgate.text.Failure;
import io.moorgate.text.InvalidFile;
import io.moorgate.text.Json;
import io.moorgate.text.Quote;
import io.moorgate.text.TextFile;
import java.time.DateTimeException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** The access tokens that an administrator makes, as {@code tokens.json}. */
public final class TokenFiles {
  private static final String FILE = "tokens.json";

  /** Past this, a Secret is nearly full, and a token goes among its user's own. */
  private static final int MAX_BYTES = 800 << 10;

  private final Store store;

  public TokenFiles(Store store) {
    this.store = store;
  }

  /** The tokens by digest, in the order of their creation. */
  static Map<String, AccessToken> parse(StateDocument document) {
    if (!document.files().containsKey(FILE) && document.unreadable().isEmpty()) {
      return Map.of();
    }
    TextFile file = document.checkVersion().require(FILE);
    JsonNode list = Json.parse(file);
    if (!list.isArray()) {
      throw new InvalidFile(file.name(), 1, "expected a list of tokens");
    }
    Map<String, AccessToken> tokens = new LinkedHashMap<>();
    for (JsonNode entry : list) {
      try {
        AccessToken token = TokenJson.read(entry, entry.path("user").asText());
        tokens.put(token.digest(), token);
      } catch (IllegalArgumentException | DateTimeException e) {
        throw new InvalidFile(
            file.name(), 1, "token " + (tokens.size() + 1) + " is damaged: " + Failure.explain(e));
      }
    }
    return Collections.unmodifiableMap(tokens);
  }

  public List<AccessToken> list() {
    return List.copyOf(parse(store.read(StateSection.TOKENS)).values());
  }

  public void add(AccessToken token) {
    if (Snapshot.readUsers(store).find(token.user()).isEmpty()) {
      throw new Failure("there is no local user " + Quote.of(token.user()));
    }
    StateDocument document = store.read(StateSection.TOKENS);
    if (document.files().containsKey(FILE) && document.bytes(FILE).length > MAX_BYTES) {
      refuseIfTaken(token.name(), list());
      var local = new Person(token.user(), new Account.Local());
      new PeopleFiles(store)
          .put(
              token.user(),
              old ->
                  old.filter(known -> known.account().equals(local.account()))
                      .orElse(local)
                      .withToken(token));
      return;
    }
    edit(
        tokens -> {
          refuseIfTaken(token.name(), tokens);
          tokens.add(token);
        });
  }

  private static void refuseIfTaken(String name, List<AccessToken> tokens) {
    if (tokens.stream().anyMatch(other -> other.name().equals(name))) {
      throw new Failure("the token " + name + " exists; revoke it first");
    }
  }

  /** These, and then people's own. */
  public List<AccessToken> listAll() {
    Stream<AccessToken> own =
        new PeopleFiles(store)
            .read()
            .all()
            .sorted(Comparator.comparing(Person::name))
            .flatMap(Person::credentials);
    return Stream.concat(list().stream(), own).toList();
  }

  /** Revokes the one of these that has this name, or else the one person's token that has. */
  public void revoke(String name) {
    List<AccessToken> found = named(name, list());
    revokeOnly(found.isEmpty() ? named(name, listAll()) : found, name);
  }

  public void revoke(String name, String user) {
    List<AccessToken> found =
        named(name, listAll()).stream().filter(token -> token.user().equals(user)).toList();
    revokeOnly(found, name);
  }

  private static List<AccessToken> named(String name, List<AccessToken> tokens) {
    return tokens.stream().filter(token -> token.name().equals(name)).toList();
  }

  private void revokeOnly(List<AccessToken> found, String name) {
    if (found.isEmpty()) {
      throw new Failure("there is no token " + Quote.of(name));
    } else if (found.stream().map(AccessToken::user).distinct().count() > 1) {
      throw new Failure("several people have a token " + Quote.of(name) + "; say whose with --for");
    }
    found.forEach(this::revoke);
  }

  public void revoke(AccessToken token) {
    Predicate<AccessToken> same = other -> other.digest().equals(token.digest());
    edit(tokens -> tokens.removeIf(same));
    new PeopleFiles(store)
        .change(Set.of(token.user()), person -> Optional.of(person.without(same)));
  }

  void changeEach(UnaryOperator<AccessToken> change) {
    edit(tokens -> tokens.replaceAll(change));
  }

  /**
   * Removes the tokens of users who are gone. It touches the store only if the snapshot has some.
   */
  public void removeOrphansIfAny(Snapshot snapshot) {
    if (snapshot.accessTokens().values().stream()
        .anyMatch(token -> snapshot.users().find(token.user()).isEmpty())) {
      removeOrphans();
    }
    if (PeopleFiles.orphans(snapshot.people(), snapshot.users()).findAny().isPresent()) {
      new PeopleFiles(store).removeOrphans();
    }
  }

  /** Deletes the tokens of users who are gone, so that no later user of the name inherits them. */
  void removeOrphans() {
    Set<String> before = list().stream().map(AccessToken::digest).collect(toSet());
    if (!before.isEmpty()) {
      // Whoever had a token in that list was a user by then, so a user missing now has left.
      Users users = Snapshot.readUsers(store);
      edit(
          tokens ->
              tokens.removeIf(
                  token -> before.contains(token.digest()) && users.find(token.user()).isEmpty()));
    }
  }

  void removeAllOf(Set<String> users) {
    if (list().stream().anyMatch(token -> users.contains(token.user()))) {
      edit(tokens -> tokens.removeIf(token -> users.contains(token.user())));
    }
  }

  private void edit(Consumer<List<AccessToken>> change) {
    store.update(
        StateSection.TOKENS,
        document -> {
          List<AccessToken> before = List.copyOf(parse(document).values());
          List<AccessToken> tokens = new ArrayList<>(before);
          change.accept(tokens);
          if (tokens.equals(before)) {
            return document;
          }
          ArrayNode list = Json.array();
          tokens.forEach(token -> list.add(TokenJson.write(token)));
          return document.versioned().with(FILE, list.toPrettyString() + "\n");
        });
  }
}
