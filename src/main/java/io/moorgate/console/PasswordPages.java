package io.moorgate.console;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.moorgate.config.Config;
import io.moorgate.config.SignInSettings;
import io.moorgate.identity.AccessToken;
import io.moorgate.identity.Account;
import io.moorgate.identity.Credentials;
import io.moorgate.identity.LoginResult;
import io.moorgate.identity.PasswordHash;
import io.moorgate.identity.Person;
import io.moorgate.store.UserFiles;
import io.moorgate.text.Failure;
import io.moorgate.web.Reply;
import java.net.URLEncoder;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** Signing in with a password, and changing one. */
record PasswordPages(Backend backend, Pages pages, Sessions sessions) {
  private static final int MIN_LENGTH = 8;

  private static final Map<String, String> NOTES =
      Map.of(
          "out",
          "You are signed out.",
          "password",
          "Your password is changed. Sign in with the new one.");

  Reply form(Visit visit) {
    return form(200, visit, "", "");
  }

  private Reply form(int status, Visit visit, String name, String problem) {
    Config config = visit.config();
    // The provider sends the browser back to `url`, so it must get its cookie there.
    String signIn = config.consoleUrl() + "sign-in?next=" + URLEncoder.encode(visit.next(), UTF_8);
    return visit.forBrowser(
        browser ->
            pages.render(
                status,
                "login",
                config,
                Optional.empty(),
                Map.of(
                    "csrf", browser,
                    "next", visit.next(),
                    "name", name,
                    "problem", problem,
                    "note", NOTES.getOrDefault(visit.field("note"), ""),
                    "provider", config.logins().signIn().map(SignInSettings::label).orElse(""),
                    "signIn", signIn)));
  }

  /** It never blocks. */
  CompletableFuture<LoginResult> check(Visit visit) {
    visit.requireOwnForm(visit.browser());
    return check(visit, visit.field("username").strip());
  }

  private CompletableFuture<LoginResult> check(Visit visit, String name) {
    var given = new Credentials.Password(name, visit.field("password"));
    return backend.logins().loginInPerson(visit.state(), given, visit.address());
  }

  Reply signIn(Visit visit, LoginResult login) {
    String typed = visit.field("username").strip();
    if (!isAccepted(visit, typed, login)) {
      return form(401, visit, typed, "Wrong user name or password.");
    }
    String name = ((LoginResult.Accepted) login).identity().tokenSubject();
    Account account =
        backend.logins().accountOf(visit.state(), typed).orElseThrow(Refusal::unavailable);
    return sessions.begin(visit, new Person(name, account), visit.next());
  }

  private static boolean isAccepted(Visit visit, String name, LoginResult login) {
    if (login instanceof LoginResult.Unavailable trouble) {
      visit.attempt(name).unavailable(List.of(), trouble.reason());
      throw Refusal.unavailable();
    } else if (login instanceof LoginResult.Refused refused) {
      visit.attempt(name).loginFailed(List.of(), refused.reason());
    }
    return login instanceof LoginResult.Accepted;
  }

  /** Changes a local user's password, which ends all their sessions and logins. */
  Reply change(Visit visit, Visitor visitor) {
    String wanted = visit.field("new");
    if (!(visitor.person().account() instanceof Account.Local)) {
      throw new IllegalArgumentException("your password is not kept here");
    } else if (!isAccepted(visit, visitor.name(), check(visit, visitor.name()).join())) {
      throw new IllegalArgumentException("that is not your current password");
    } else if (!wanted.equals(visit.field("again"))) {
      throw new IllegalArgumentException("the two new passwords differ");
    } else if (wanted.length() < MIN_LENGTH) {
      throw new IllegalArgumentException("a password has at least " + MIN_LENGTH + " characters");
    } else if (AccessToken.isSecret(wanted)) {
      throw new IllegalArgumentException("a password cannot have the form of an access token");
    }
    PasswordHash hash = hashOf(wanted);
    new UserFiles(backend.store()).setPassword(visitor.name(), hash);
    backend.stateOnce(
        state ->
            state
                .users()
                .find(visitor.name())
                .filter(user -> user.hash().equals(hash))
                .isPresent());
    visit.attempt(visitor.name()).changed("password.changed", visitor.user(), Map.of());
    return visit
        .cookies()
        .set(Pages.redirect("/ui/login?note=password"), Cookies.SESSION, "", Duration.ZERO);
  }

  private static PasswordHash hashOf(String password) {
    try {
      return PasswordHash.of(password);
    } catch (Failure e) {
      throw new IllegalArgumentException(e.getMessage(), e);
    }
  }
}
