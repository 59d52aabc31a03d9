package io.moorgate.login;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.moorgate.config.Config;
import io.moorgate.config.GroupUse;
import io.moorgate.config.LdapSettings;
import io.moorgate.config.SignInSettings;
import io.moorgate.identity.Account;
import io.moorgate.identity.Identity;
import io.moorgate.identity.LoginResult;
import io.moorgate.identity.Person;
import io.moorgate.store.Snapshot;
import io.moorgate.text.Durations;
import java.time.Clock;
import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** Whether someone who once logged in is still who they were, and may still come in. */
public final class PersonLogin {
  private final LdapLogin ldap;
  private final Clock clock;

  public PersonLogin(LdapLogin ldap, Clock clock) {
    this.ldap = ldap;
    this.clock = clock;
  }

  public CompletableFuture<LoginResult> check(Snapshot state, Person person) {
    Optional<LdapSettings> directory = state.config().logins().ldap();
    if (person.account() instanceof Account.Provider account) {
      LoginResult login = signedIn(state, person.name(), account);
      return login instanceof LoginResult.Accepted && directory.isPresent()
          ? ldap.checkNameIsFree(state, directory.get(), person.name())
              .thenApply(free -> free instanceof LoginResult.Accepted ? login : free)
          : completedFuture(login);
    } else if (person.account() instanceof Account.Directory entry) {
      return directory
          .map(settings -> ldap.checkEntry(state, settings, person.name(), entry))
          .orElse(completedFuture(new LoginResult.Refused("there is no directory any more")));
    }
    return completedFuture(
        state.users().find(person.name()).isPresent()
            ? new LoginResult.Accepted(new Identity.User(person.name()))
            : new LoginResult.Refused("there is no such user any more"));
  }

  private LoginResult signedIn(Snapshot state, String name, Account.Provider account) {
    Config config = state.config();
    SignInSettings settings = config.logins().signIn().orElse(null);
    if (settings == null || !settings.provider().issuer().equals(account.issuer())) {
      return new LoginResult.Refused("the person's provider is not that of signIn any more");
    }
    if (state.users().hasIgnoringCase(name)) {
      return new LoginResult.Refused("a local user has this name");
    }
    Instant stops = account.signedIn().plus(settings.tokensStopAfter());
    if (!clock.instant().isBefore(stops)) {
      return LoginResult.Refused.openly(
          "your last sign-in was more than %s ago; sign in at %s and create a new token"
              .formatted(Durations.format(settings.tokensStopAfter()), config.consoleUrl()));
    }
    if (!account.allGroups() && new GroupUse(config.policy()).anyMayCount()) {
      return LoginResult.Refused.openly(
          "the rules need your groups anew; sign in at " + config.consoleUrl());
    }
    return new LoginResult.Accepted(new Identity.User(name, account.groups()), stops);
  }
}
