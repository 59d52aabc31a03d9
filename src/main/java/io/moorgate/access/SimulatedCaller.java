package io.moorgate.access;

import io.moorgate.config.Callers;
import io.moorgate.config.LoginSettings;
import io.moorgate.config.OidcProvider;
import io.moorgate.identity.AccessToken;
import io.moorgate.identity.Account;
import io.moorgate.identity.Identity;
import io.moorgate.identity.LoginResult;
import io.moorgate.identity.Person;
import io.moorgate.login.LdapLogin;
import io.moorgate.login.OidcLogin;
import io.moorgate.login.PersonLogin;
import io.moorgate.store.Snapshot;
import io.moorgate.text.Failure;
import io.moorgate.text.Quote;
import java.time.Clock;
import java.time.Instant;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * A caller that {@code can-i} imagines. A group stands for a user who is in that group and no
 * other.
 *
 * @param accessToken the name of the token that the user would log in with
 */
public record SimulatedCaller(Identity identity, Optional<String> accessToken) {
  /** What a login with the right credential would come to. It asks the directory, if need be. */
  public LoginResult login(Snapshot state, Clock clock) {
    LoginSettings settings = state.config().logins();
    Optional<Person> person = state.people().find(identity.tokenSubject());
    if (accessToken.isPresent()) {
      Predicate<AccessToken> named = token -> token.name().equals(accessToken.get());
      return person.stream()
          .flatMap(Person::credentials)
          .filter(named)
          .map(token -> token.narrow(standing(state, person.get(), clock), clock.instant()))
          .findFirst()
          .or(
              () ->
                  state.accessTokens().values().stream()
                      .filter(named)
                      .findFirst()
                      .map(
                          token ->
                              token.login(identity.tokenSubject(), state.users(), clock.instant())))
          .orElse(new LoginResult.Refused("there is no token " + Quote.of(accessToken.get())));
    }
    if (person.filter(known -> known.account() instanceof Account.Provider).isPresent()
        && standing(state, person.get(), clock) instanceof LoginResult.Accepted signedIn) {
      return signedIn;
    }
    if (identity instanceof Identity.Oidc oidc) {
      OidcProvider provider = settings.providers().get(oidc.provider());
      return provider == null
          ? new LoginResult.Refused("there is no provider " + Quote.of(oidc.provider()))
          : OidcLogin.admit(provider, oidc.claims(), Instant.MAX);
    }
    if (settings.ldap().isPresent()
        && isNamedUser()
        && !state.users().hasIgnoringCase(identity.tokenSubject())) {
      try (var ldap = new LdapLogin(clock)) {
        return ldap.find(state, settings.ldap().get(), identity.tokenSubject());
      }
    }
    return new LoginResult.Accepted(identity);
  }

  private static LoginResult standing(Snapshot state, Person person, Clock clock) {
    try (var ldap = new LdapLogin(clock)) {
      LoginResult login = new PersonLogin(ldap, clock).check(state, person).join();
      if (login instanceof LoginResult.Unavailable trouble) {
        throw new Failure(trouble.reason());
      }
      return login;
    }
  }

  private boolean isNamedUser() {
    return identity instanceof Identity.User user && !user.name().equals(Callers.SOMEONE);
  }

  /** Why the real caller could not log in as things stand. */
  public Optional<String> caveat(Snapshot state) {
    if (isNamedUser()
        && state.config().logins().ldap().isEmpty()
        && state.config().logins().signIn().isEmpty()
        && state.users().find(identity.tokenSubject()).isEmpty()) {
      return Optional.of("there is no local user " + Quote.of(identity.tokenSubject()));
    }
    if (identity instanceof Identity.Namespace namespace
        && state.config().pullSecrets().excludes(namespace.name())) {
      return Optional.of("pullSecrets excludes this namespace, so it has no credential");
    }
    return Optional.empty();
  }
}
