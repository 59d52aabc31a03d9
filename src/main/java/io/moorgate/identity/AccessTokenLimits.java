package io.moorgate.identity;

import static java.util.stream.Collectors.toUnmodifiableSet;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.moorgate.oci.Action;
import io.moorgate.text.Glob;
import io.moorgate.text.Json;
import io.moorgate.text.Network;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/**
 * How an access token narrows its user's rights.
 *
 * @param actions none stands for all
 * @param repositories none stands for all
 * @param from the clients that may use it; none stands for all
 */
public record AccessTokenLimits(Set<Action> actions, List<Glob> repositories, List<Network> from) {
  public static final AccessTokenLimits NONE = new AccessTokenLimits(Set.of(), List.of());

  public static final AccessTokenLimits PULL_ONLY =
      new AccessTokenLimits(Set.of(Action.PULL), List.of());

  public AccessTokenLimits(Set<Action> actions, List<Glob> repositories) {
    this(actions, repositories, List.of());
  }

  boolean admit(String address) {
    return from.isEmpty() || Network.anyContains(from, address);
  }

  public boolean permit(Action action, String repository) {
    if (action == Action.CATALOG) {
      // It shows every name, so a token for some repositories has it only if that was asked for.
      return actions.contains(action) || (actions.isEmpty() && repositories.isEmpty());
    }
    return (actions.isEmpty() || actions.contains(action))
        && (repositories.isEmpty() || Glob.anyMatches(repositories, repository));
  }

  public void writeTo(ObjectNode json) {
    json.set("actions", Json.array(actions.stream().sorted().map(Action::toString).toList()));
    json.set("repositories", Json.array(repositories.stream().map(Glob::toString).toList()));
  }

  public static AccessTokenLimits read(JsonNode json) {
    return new AccessTokenLimits(
        limit(json, "actions").map(Action::parse).collect(toUnmodifiableSet()),
        limit(json, "repositories").map(Glob::parsePlain).toList());
  }

  /** An empty list means no limit, so nothing else may be taken for one. */
  private static Stream<String> limit(JsonNode json, String field) {
    if (!json.path(field).isArray()) {
      throw new IllegalArgumentException(field + " is not a list");
    }
    return json.path(field).valueStream().map(JsonNode::asText);
  }
}
