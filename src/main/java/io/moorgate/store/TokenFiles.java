package io.moorgate.store;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toUnmodifiableSet;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.moorgate.identity.AccessToken;
import io.moorgate.identity.AccessTokenLimits;
import io.moorgate.identity.Users;
import io.moorgate.oci.Action;
import io.moorgate.text.Failure;
import io.moorgate.text.Glob;
import io.moorgate.text.InvalidFile;
import io.moorgate.text.Json;
import io.moorgate.text.Network;
import io.moorgate.text.Quote;
import io.moorgate.text.TextFile;
import java.time.DateTimeException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** The access tokens, as {@code tokens.json}. */
public final class TokenFiles {
  private static final String FILE = "tokens.json";

  /**
   * Puts a token's ranges into its digest. A release that knows of no ranges then matches no
   * password to it, and keeps them when it rewrites the file.
   */
  private static final String FROM = " from ";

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
        AccessToken token = token(entry);
        tokens.put(token.digest(), token);
      } catch (IllegalArgumentException | DateTimeException e) {
        throw new InvalidFile(
            file.name(), 1, "token " + (tokens.size() + 1) + " is damaged: " + Failure.explain(e));
      }
    }
    return Collections.unmodifiableMap(tokens);
  }

  private static AccessToken token(JsonNode entry) {
    String[] digestAndRanges = entry.path("sha256").asText().split(FROM, -1);
    return new AccessToken(
        entry.path("name").asText(),
        entry.path("user").asText(),
        digestAndRanges[0],
        Instant.parse(entry.path("created").asText()),
        Instant.parse(entry.path("expires").asText()),
        new AccessTokenLimits(
            limit(entry, "actions").map(Action::parse).collect(toUnmodifiableSet()),
            limit(entry, "repositories").map(Glob::parsePlain).toList(),
            Stream.of(digestAndRanges).skip(1).map(Network::parse).toList()));
  }

  /** An empty list means no limit, so nothing else may be taken for one. */
  private static Stream<String> limit(JsonNode entry, String field) {
    if (!entry.path(field).isArray()) {
      throw new IllegalArgumentException(field + " is not a list");
    }
    return entry.path(field).valueStream().map(JsonNode::asText);
  }

  /** All of a token but its digest. */
  public static ObjectNode describe(AccessToken token) {
    ObjectNode entry =
        Json.object()
            .put("name", token.name())
            .put("user", token.user())
            .put("created", token.created().toString())
            .put("expires", token.expires().toString());
    entry.set(
        "actions",
        Json.array(token.limits().actions().stream().sorted().map(Action::toString).toList()));
    entry.set(
        "repositories",
        Json.array(token.limits().repositories().stream().map(Glob::toString).toList()));
    if (!token.limits().from().isEmpty()) {
      entry.set("from", Json.array(token.limits().from().stream().map(Network::toString).toList()));
    }
    return entry;
  }

  private static ObjectNode stored(AccessToken token) {
    String ranges = token.limits().from().stream().map(range -> FROM + range).collect(joining());
    return describe(token).put("sha256", token.digest() + ranges).without("from");
  }

  public List<AccessToken> list() {
    return List.copyOf(parse(store.read(StateSection.TOKENS)).values());
  }

  public void add(AccessToken token) {
    if (Snapshot.readUsers(store).find(token.user()).isEmpty()) {
      throw new Failure("there is no local user " + Quote.of(token.user()));
    }
    edit(
        tokens -> {
          if (tokens.stream().anyMatch(other -> other.name().equals(token.name()))) {
            throw new Failure("the token " + token.name() + " exists; revoke it first");
          }
          tokens.add(token);
        });
  }

  public void revoke(String name) {
    edit(
        tokens -> {
          if (!tokens.removeIf(token -> token.name().equals(name))) {
            throw new Failure("there is no token " + Quote.of(name));
          }
        });
  }

  /**
   * Removes the tokens of users who are gone. It touches the store only if the snapshot has some.
   */
  public void removeOrphansIfAny(Snapshot snapshot) {
    if (snapshot.accessTokens().values().stream()
        .anyMatch(token -> snapshot.users().find(token.user()).isEmpty())) {
      removeOrphans();
    }
  }

  /** Deletes the tokens of users who are gone, so that no later user of the name inherits them. */
  void removeOrphans() {
    List<AccessToken> before = list();
    if (!before.isEmpty()) {
      // Whoever had a token in that list was a user by then, so a user missing now has left.
      Users users = Snapshot.readUsers(store);
      edit(
          tokens ->
              tokens.removeIf(
                  token -> before.contains(token) && users.find(token.user()).isEmpty()));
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
          List<AccessToken> tokens = new ArrayList<>(parse(document).values());
          change.accept(tokens);
          ArrayNode list = Json.array();
          tokens.forEach(token -> list.add(stored(token)));
          return document.versioned().with(FILE, list.toPrettyString() + "\n");
        });
  }
}
