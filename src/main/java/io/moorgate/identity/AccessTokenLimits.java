package io.moorgate.identity;

import io.moorgate.oci.Action;
import io.moorgate.text.Glob;
import io.moorgate.text.Network;
import java.util.List;
import java.util.Set;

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
}
