package io.moorgate.console;

import static java.util.stream.Collectors.toSet;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.moorgate.config.SignInSettings;
import io.moorgate.identity.Claims;
import io.moorgate.identity.Identity;
import io.moorgate.identity.LoginResult;
import io.moorgate.identity.Person;
import io.moorgate.login.CodeFlow;
import io.moorgate.login.SignInClaims;
import io.moorgate.store.ClientSecret;
import io.moorgate.store.PeopleFiles;
import io.moorgate.text.Failure;
import io.moorgate.text.Json;
import io.moorgate.text.Quote;
import io.moorgate.web.Reply;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Signing in at the provider. All that the way back needs is sealed into {@code state}, which opens
 * only for the browser that set out. So any replica can finish, and tabs do not disturb each other.
 */
final class ProviderPages implements AutoCloseable {
  static final String CALLBACK = "/ui/callback";
  private static final Duration PATIENCE = Duration.ofMinutes(15);

  private final Backend backend;
  private final Sessions sessions;
  private @Nullable CodeFlow flow;

  ProviderPages(Backend backend, Sessions sessions) {
    this.backend = backend;
    this.sessions = sessions;
  }

  private synchronized CodeFlow flow() {
    if (flow == null) {
      flow = new CodeFlow(backend.clock());
    }
    return flow;
  }

  Reply start(Visit visit) {
    SignInSettings settings = settings(visit);
    var secrets = CodeFlow.Secrets.random();
    ObjectNode journey =
        Json.object()
            .put("verifier", secrets.verifier())
            .put("nonce", secrets.nonce())
            .put("next", visit.next());
    return visit.forBrowser(
        browser -> {
          String state =
              visit.key().seal(purpose(browser, settings), journey, backend.now().plus(PATIENCE));
          return Pages.redirect(
              ask(visit, () -> flow().start(settings, callback(visit), state, secrets))
                  .toASCIIString());
        });
  }

  Reply finish(Visit visit) {
    SignInSettings settings = settings(visit);
    JsonNode journey =
        visit
            .browser()
            .flatMap(
                browser ->
                    visit
                        .key()
                        .open(purpose(browser, settings), visit.field("state"), backend.now()))
            .orElseThrow(
                () ->
                    refused(
                        visit,
                        "unknown",
                        "this sign-in has expired, or was begun in another browser"));
    if (!visit.form().all("iss").stream().allMatch(settings.provider().issuer()::equals)) {
      throw refused(visit, "unknown", "the answer is from another provider");
    } else if (visit.field("code").isBlank()) {
      throw refused(visit, "unknown", "the provider says " + Quote.of(visit.field("error")));
    }
    var secrets =
        new CodeFlow.Secrets(journey.path("verifier").asText(), journey.path("nonce").asText());
    Claims claims =
        ask(
            visit,
            () ->
                flow()
                    .finish(
                        settings,
                        ClientSecret.of(settings, visit.state().clientSecret()),
                        callback(visit),
                        visit.field("code"),
                        secrets));
    Person person = admit(visit, new SignInClaims(settings, claims));
    try {
      return sessions.begin(visit, person, Visit.ownPage(journey.path("next").asText()));
    } catch (Refusal e) {
      visit.attempt(person.name()).loginFailed(List.of(), Failure.explain(e));
      throw e;
    }
  }

  private Person admit(Visit visit, SignInClaims said) {
    String claimed = said.claims().text(said.settings().nameClaim()).orElse("unknown");
    if (!said.areAdmitted()) {
      revokeOthers(visit, said, "");
      throw refused(
          visit,
          claimed,
          "your account does not meet the `when` of signIn; ask whoever runs this registry");
    }
    Person person;
    try {
      person = said.person(visit.config().policy(), backend.now());
    } catch (Failure e) {
      throw refused(visit, claimed, Failure.explain(e));
    }
    revokeOthers(visit, said, person.name());
    LoginResult login = backend.logins().login(visit.state(), person).join();
    if (login instanceof LoginResult.Unavailable trouble) {
      visit.attempt(claimed).unavailable(List.of(), trouble.reason());
      throw Refusal.unavailable();
    } else if (login instanceof LoginResult.Refused refusal) {
      throw refused(visit, claimed, refusal.reason() + "; sign in with that user's password");
    }
    return person;
  }

  /** Ends what an account holds under any name but the one that the provider now gives it. */
  private void revokeOthers(Visit visit, SignInClaims said, String current) {
    Set<String> names =
        visit
            .state()
            .people()
            .all()
            .filter(
                person ->
                    said.areOf(person)
                        && !person.name().equals(current)
                        && !person.equals(person.revoked()))
            .map(Person::name)
            .collect(toSet());
    new PeopleFiles(backend.store())
        .change(names, old -> Optional.of(said.areOf(old) ? old.revoked() : old));
    names.forEach(
        name -> visit.attempt(name).changed("user.revoked", new Identity.User(name), Map.of()));
  }

  private static <T> T ask(Visit visit, Supplier<T> call) {
    try {
      return call.get();
    } catch (Failure e) {
      String reason = "the provider of signIn: " + Failure.explain(e);
      // Any stranger can bring a code that the provider refuses, which must not raise an alert.
      if (e.getCause() instanceof IOException) {
        visit.attempt("unknown").unavailable(List.of(), reason);
      } else {
        visit.attempt("unknown").loginFailed(List.of(), reason);
      }
      throw new Refusal(
          502,
          "The provider did not sign you in",
          "Try again. If this goes on, Moorgate's log says what the provider answered.");
    }
  }

  private static Refusal refused(Visit visit, String claimed, String reason) {
    visit.attempt(claimed).loginFailed(List.of(), reason);
    return new Refusal(403, "You are not signed in", Formats.sentence(reason));
  }

  private static SignInSettings settings(Visit visit) {
    return visit.config().logins().signIn().orElseThrow(Refusal::notFound);
  }

  private static String purpose(String browser, SignInSettings settings) {
    return "sign-in of " + browser + " at " + settings.provider().issuer();
  }

  private static URI callback(Visit visit) {
    return visit.config().consoleUrl().resolve(CALLBACK);
  }

  @Override
  public synchronized void close() {
    if (flow != null) {
      flow.close();
    }
  }
}
