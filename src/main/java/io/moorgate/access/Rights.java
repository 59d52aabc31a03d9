package io.moorgate.access;

import io.moorgate.config.Config;
import io.moorgate.config.GroupUse;
import io.moorgate.identity.Identity;
import io.moorgate.identity.LoginResult;
import io.moorgate.oci.Action;
import io.moorgate.oci.Repository;
import io.moorgate.oci.Scope;
import io.moorgate.policy.Rule;
import io.moorgate.text.Glob;
import java.util.List;

/** What one login may do, for lists. Each yes is still the word of {@link Grant}. */
public final class Rights {
  private final Config config;
  private final LoginResult.Accepted login;
  private final List<Rule> rules;

  /** How the names begin that a rule may let the caller pull. Most names need no decision. */
  private final List<String> prefixes;

  public Rights(Config config, LoginResult.Accepted login) {
    this.config = config;
    this.login = withGroupsThatCount(config, login);
    this.rules = config.policy().rulesFor(this.login.identity());
    this.prefixes =
        rules.stream()
            .filter(rule -> rule.actions().contains(Action.PULL))
            .flatMap(rule -> rule.repositories().stream())
            .map(Glob::prefix)
            .distinct()
            .toList();
  }

  static LoginResult.Accepted withGroupsThatCount(Config config, LoginResult.Accepted login) {
    return login.identity() instanceof Identity.User user
        ? new LoginResult.Accepted(
            new Identity.User(user.name(), new GroupUse(config.policy()).thatCount(user.groups())),
            login.expires(),
            login.limits(),
            login.accessToken(),
            login.address())
        : login;
  }

  /** The rules that name the caller. */
  public List<Rule> rules() {
    return rules;
  }

  public Grant of(Scope scope) {
    return Grant.of(config, login, List.of(scope));
  }

  /**
   * Whether the caller may pull this repository of the registry. One that lies under a mirror's
   * name is out of everyone's reach: the rules for that name are about the mirror.
   */
  public boolean mayPull(String name) {
    return prefixes.stream().anyMatch(name::startsWith)
        && config.mirrors().serving(name).isEmpty()
        && config.mirrors().servingUnprefixed(name).isEmpty()
        && of(Scope.of(new Repository(name), Action.PULL)).isComplete();
  }
}
