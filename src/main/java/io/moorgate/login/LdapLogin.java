package io.moorgate.login;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.moorgate.config.LdapSettings;
import io.moorgate.identity.Account;
import io.moorgate.identity.Credentials;
import io.moorgate.identity.Fingerprint;
import io.moorgate.identity.Identity;
import io.moorgate.identity.LoginResult;
import io.moorgate.identity.Users;
import io.moorgate.store.BindPassword;
import io.moorgate.store.Snapshot;
import java.time.Clock;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Checks the password of a user who is not local against the directory. */
public final class LdapLogin implements AutoCloseable {
  private static final int MAX_PASSWORD_LENGTH = 1024;

  /** A login takes a search, a bind and a search for groups, and may begin anew at each server. */
  private static final int STEPS = 3;

  private record Setup(LdapSettings settings, BindPassword bindPassword) {}

  /** Stands for one version of the settings in the cache's keys. */
  private record Epoch(LdapSettings settings, UUID id) {}

  private final RemoteLoginCheck checks;
  private final Clock clock;
  private volatile @Nullable Epoch epoch;
  private @Nullable Setup setup;
  private @Nullable LdapDirectory directory;

  public LdapLogin(Clock clock) {
    this.checks = new RemoteLoginCheck("directory", clock);
    this.clock = clock;
  }

  CompletableFuture<LoginResult> check(
      Snapshot state, LdapSettings settings, Credentials.Password given) {
    // To a directory, a bind with no password is an anonymous one, and succeeds.
    String password = given.password();
    if (password.isEmpty()
        || password.indexOf(0) >= 0
        || password.length() > MAX_PASSWORD_LENGTH
        || !Identity.User.isValidName(given.user())) {
      return completedFuture(
          new LoginResult.Refused("the name or the password is empty or malformed"));
    }
    return ask(
            state,
            settings,
            server -> server.login(given.user(), Optional.of(password)),
            "password",
            given.user(),
            password)
        .thenApply(login -> unlessLocal(login, state.users()));
  }

  /** The login of someone who has shown a token or a session in place of their password. */
  CompletableFuture<LoginResult> checkEntry(
      Snapshot state, LdapSettings settings, String name, Account.Directory account) {
    return ask(
            state,
            settings,
            server -> server.loginAgain(account, clock.instant()),
            "entry",
            account.login(),
            account.id())
        .thenApply(
            login ->
                login instanceof LoginResult.Accepted accepted
                        && !accepted.identity().tokenSubject().equals(name)
                    ? new LoginResult.Refused("the directory entry has another name now")
                    : unlessLocal(login, state.users()));
  }

  /** Accepts a name that is nobody's in the directory. */
  CompletableFuture<LoginResult> checkNameIsFree(
      Snapshot state, LdapSettings settings, String name) {
    return ask(
        state,
        settings,
        server ->
            server.knows(name)
                ? new LoginResult.Refused("a directory user has this name")
                : new LoginResult.Accepted(new Identity.User(name)),
        "free",
        name,
        "");
  }

  private CompletableFuture<LoginResult> ask(
      Snapshot state,
      LdapSettings settings,
      LdapDirectory.Question<LoginResult> question,
      String kind,
      String name,
      String proof) {
    return checks.ask(
        Fingerprint.of(epochOf(settings), kind, name, proof),
        settings.cache(),
        settings.timeout().multipliedBy((long) STEPS * settings.servers().size()),
        () -> directory(state, settings).ask(question));
  }

  /** How to find this user's entry again. It blocks. */
  Optional<Account.Directory> accountOf(Snapshot state, LdapSettings settings, String typed) {
    return directory(state, settings).ask(server -> server.accountOf(typed));
  }

  /** The user as the directory knows them, with no password checked. It blocks. */
  public LoginResult find(Snapshot state, LdapSettings settings, String name) {
    return unlessLocal(directory(state, settings).login(name, Optional.empty()), state.users());
  }

  private String epochOf(LdapSettings settings) {
    Epoch current = epoch;
    if (current == null || !current.settings.equals(settings)) {
      current = new Epoch(settings, UUID.randomUUID());
      epoch = current;
    }
    return current.id.toString();
  }

  private static LoginResult unlessLocal(LoginResult login, Users local) {
    return login instanceof LoginResult.Accepted accepted
            && accepted.identity() instanceof Identity.User user
            && local.hasIgnoringCase(user.name())
        ? new LoginResult.Refused("the directory entry has a local user's name")
        : login;
  }

  private synchronized LdapDirectory directory(Snapshot state, LdapSettings settings) {
    var wanted = new Setup(settings, BindPassword.of(settings, state.bindPassword()));
    if (directory == null || !wanted.equals(setup)) {
      disconnect();
      directory = new LdapDirectory(settings, wanted.bindPassword);
      setup = wanted;
    }
    return directory;
  }

  @Override
  public void close() {
    checks.close();
    disconnect();
  }

  private synchronized void disconnect() {
    if (directory != null) {
      directory.close();
      directory = null;
    }
  }
}
