package io.moorgate.login;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.moorgate.cluster.Namespaces;
import io.moorgate.config.LdapSettings;
import io.moorgate.config.LoginSettings;
import io.moorgate.config.OidcProvider;
import io.moorgate.identity.AccessToken;
import io.moorgate.identity.Credentials;
import io.moorgate.identity.Identity;
import io.moorgate.identity.LoginResult;
import io.moorgate.identity.NamespaceCredential;
import io.moorgate.identity.PasswordCheck;
import io.moorgate.identity.UnverifiedJwt;
import io.moorgate.store.Snapshot;
import java.time.Clock;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * Finds out who presents some credentials, and never blocks. The form of a password picks the one
 * check that it gets: a no from that check is never put to another.
 */
public final class LoginDispatcher implements AutoCloseable {
  private static final LoginResult NO_CLUSTER =
      new LoginResult.Refused("this kind of credential needs a cluster");

  private final PasswordCheck passwords;
  private final Optional<NamespaceLogin> namespaces;
  private final Optional<ServiceAccountLogin> accounts;
  private final OidcLogin oidc;
  private final LdapLogin ldap;
  private final Clock clock;

  /**
   * Combines the ways to log in.
   *
   * @param cluster present if the state is in one
   */
  public LoginDispatcher(PasswordCheck passwords, Optional<Namespaces> cluster, Clock clock) {
    this.passwords = passwords;
    this.namespaces = cluster.map(known -> new NamespaceLogin(known, clock));
    this.accounts = cluster.map(known -> new ServiceAccountLogin(known.client(), clock));
    this.oidc = new OidcLogin(clock);
    this.ldap = new LdapLogin(clock);
    this.clock = clock;
  }

  public CompletableFuture<LoginResult> login(
      Snapshot state, Credentials credentials, String address) {
    return check(state, credentials, address).thenApply(login -> login.from(address));
  }

  private CompletableFuture<LoginResult> check(
      Snapshot state, Credentials credentials, String address) {
    if (credentials instanceof Credentials.None) {
      return completedFuture(new LoginResult.Accepted(new Identity.Anonymous()));
    } else if (credentials instanceof Credentials.Password given) {
      return byToken(state, given).orElseGet(() -> byPassword(state, given, address));
    } else if (credentials instanceof Credentials.Malformed malformed) {
      return completedFuture(new LoginResult.Refused(malformed.reason()));
    }
    return completedFuture(new LoginResult.Refused("a registry token cannot buy another"));
  }

  private Optional<CompletableFuture<LoginResult>> byToken(
      Snapshot state, Credentials.Password given) {
    LoginSettings settings = state.config().logins();
    if (AccessToken.isSecret(given.password())) {
      AccessToken token = state.accessTokens().get(AccessToken.digestOf(given.password()));
      return Optional.of(
          completedFuture(
              token == null
                  ? new LoginResult.Refused("the access token is unknown or revoked")
                  : token.login(given.user(), state.users(), clock.instant())));
    }
    if (given.user().equals(NamespaceCredential.USER)) {
      return NamespaceCredential.parse(given.password())
          .map(
              credential ->
                  namespaces
                      .map(n -> n.check(state, credential))
                      .orElse(completedFuture(NO_CLUSTER)));
    }
    if (given.user().equals(Identity.ServiceAccount.USER)) {
      return UnverifiedJwt.parse(given.password())
          .map(
              token ->
                  accounts.map(a -> a.check(settings, token)).orElse(completedFuture(NO_CLUSTER)));
    }
    OidcProvider provider = settings.providers().get(given.user());
    return provider == null
        ? Optional.empty()
        : UnverifiedJwt.parse(given.password()).map(token -> oidc.check(provider, token));
  }

  private CompletableFuture<LoginResult> byPassword(
      Snapshot state, Credentials.Password given, String address) {
    Optional<LdapSettings> directory = state.config().logins().ldap();
    return directory.isEmpty() || state.users().hasIgnoringCase(given.user())
        ? passwords.check(state.users(), given, address)
        : ldap.check(state, directory.get(), given);
  }

  @Override
  public void close() {
    accounts.ifPresent(ServiceAccountLogin::close);
    oidc.close();
    ldap.close();
  }
}
