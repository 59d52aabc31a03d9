package io.moorgate.login;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.moorgate.cluster.Namespaces;
import io.moorgate.config.LdapSettings;
import io.moorgate.config.LoginSettings;
import io.moorgate.config.OidcProvider;
import io.moorgate.identity.AccessToken;
import io.moorgate.identity.Account;
import io.moorgate.identity.Credentials;
import io.moorgate.identity.Identity;
import io.moorgate.identity.LoginResult;
import io.moorgate.identity.NamespaceCredential;
import io.moorgate.identity.PasswordCheck;
import io.moorgate.identity.Person;
import io.moorgate.identity.UnverifiedJwt;
import io.moorgate.store.Snapshot;
import io.moorgate.store.TokenUses;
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
  private final PersonLogin people;
  private final TokenUses uses = new TokenUses();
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
    this.people = new PersonLogin(ldap, clock);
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
      return Optional.of(byAccessToken(state, given));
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

  private CompletableFuture<LoginResult> byAccessToken(Snapshot state, Credentials.Password given) {
    String digest = AccessToken.digestOf(given.password());
    AccessToken listed = state.accessTokens().get(digest);
    if (listed != null) {
      return completedFuture(
          noted(listed, listed.login(given.user(), state.users(), clock.instant())));
    }
    Optional<Person> person = state.people().find(given.user());
    return person.stream()
        .flatMap(Person::credentials)
        .filter(token -> token.digest().equals(digest))
        .findFirst()
        .map(
            token ->
                people
                    .check(state, person.get())
                    .thenApply(own -> noted(token, token.narrow(own, clock.instant()))))
        .orElse(completedFuture(new LoginResult.Refused("the access token is unknown or revoked")));
  }

  private LoginResult noted(AccessToken token, LoginResult login) {
    if (login instanceof LoginResult.Accepted) {
      uses.note(token, clock.instant());
    }
    return login;
  }

  /** The uses of access tokens, which are someone else's to write. */
  public TokenUses tokenUses() {
    return uses;
  }

  /** What someone's session comes to now. */
  public CompletableFuture<LoginResult> login(Snapshot state, Person person) {
    return people.check(state, person);
  }

  /** Takes only a person's own password. With a token, a narrow login could make a wider one. */
  public CompletableFuture<LoginResult> loginInPerson(
      Snapshot state, Credentials.Password given, String address) {
    return AccessToken.isSecret(given.password())
            || NamespaceCredential.parse(given.password()).isPresent()
        ? completedFuture(new LoginResult.Refused("a token does not open the console"))
        : byPassword(state, given, address);
  }

  /** The account that a password for this name is checked against. It blocks. */
  public Optional<Account> accountOf(Snapshot state, String typed) {
    Optional<LdapSettings> directory = directoryFor(state, typed);
    return directory.isEmpty()
        ? Optional.of(new Account.Local())
        : ldap.accountOf(state, directory.get(), typed).map(Account.class::cast);
  }

  private static Optional<LdapSettings> directoryFor(Snapshot state, String user) {
    return state.config().logins().ldap().filter(any -> !state.users().hasIgnoringCase(user));
  }

  private CompletableFuture<LoginResult> byPassword(
      Snapshot state, Credentials.Password given, String address) {
    Optional<LdapSettings> directory = directoryFor(state, given.user());
    return directory.isEmpty()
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
