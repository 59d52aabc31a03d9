package io.moorgate.console;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.moorgate.identity.AccessToken;
import io.moorgate.identity.AccessTokenLimits;
import io.moorgate.identity.Person;
import io.moorgate.identity.Randomness;
import io.moorgate.text.Json;
import io.moorgate.web.Reply;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import org.apache.commons.codec.digest.DigestUtils;

/**
 * Our end of {@code moorgate login}. The browser carries a code and never the password: the code is
 * worth something only with the verifier that the command has kept to itself, as in PKCE.
 */
record CommandLinePages(Backend backend, Pages pages, Sessions sessions) {
  private static final String PURPOSE = "moorgate login";
  private static final Duration CODE_LIFE = Duration.ofMinutes(5);

  /**
   * What the command has put in the address.
   *
   * @param port where it listens on loopback; empty if the code is to be pasted
   */
  private record Wish(String challenge, String state, String port) {
    static Wish of(Visit visit) {
      var wish = new Wish(visit.field("challenge"), visit.field("state"), visit.field("port"));
      if (!wish.challenge.matches("[\\w-]{43}")
          || !wish.state.matches("\\w{0,64}")
          || !(wish.port.isEmpty()
              || (wish.port.matches("[1-9]\\d{3,4}") && Integer.parseInt(wish.port) <= 0xFFFF))) {
        throw new Refusal(
            400,
            "That address is incomplete",
            "Open the whole address that `moorgate login` has printed.");
      }
      return wish;
    }

    String origin() {
      return "http://127.0.0.1:" + port;
    }
  }

  Reply explain(Visit visit, Visitor visitor) {
    return pages.render("cli", visit, visitor, Map.of("step", "explain"));
  }

  Reply ask(Visit visit, Visitor visitor) {
    Wish wish = Wish.of(visit);
    Instant ends = backend.now().plus(visit.config().token().loginLifetime());
    Reply page =
        pages.render(
            "cli",
            visit,
            visitor,
            Map.of(
                "step",
                "ask",
                "challenge",
                wish.challenge,
                "state",
                wish.state,
                "port",
                wish.port,
                "ends",
                new Formats(backend.now()).time(ends)));
    return wish.port.isEmpty() ? page : pages.allowingFormsTo(wish.origin(), page);
  }

  Reply approve(Visit visit, Visitor visitor) {
    Wish wish = Wish.of(visit);
    ObjectNode content = visitor.ticket().json().put("login", "login-" + Randomness.text(8));
    String code =
        visit.key().seal(PURPOSE + wish.challenge, content, backend.now().plus(CODE_LIFE));
    return wish.port.isEmpty()
        ? pages.render("cli", visit, visitor, Map.of("step", "paste", "code", code))
        : Pages.redirect(wish.origin() + "/?code=" + code + "&state=" + wish.state);
  }

  /** Gives the command its password. It has no cookie, so this is no form to forge. */
  Reply redeem(Visit visit) {
    // Any registry can name our realm as its own, and would then be sent the password.
    if (!visit.field("host").equals(visit.config().host().toString())) {
      return refuse(
          visit, "this is the login for " + visit.config().host() + ", and no other host");
    }
    String challenge =
        Base64.getUrlEncoder()
            .withoutPadding()
            .encodeToString(DigestUtils.sha256(visit.field("verifier")));
    Optional<JsonNode> code =
        visit.key().open(PURPOSE + challenge, visit.field("code"), backend.now());
    Optional<Visitor> visitor =
        code.map(Ticket::read).flatMap(ticket -> sessions.of(visit, ticket));
    if (visitor.isEmpty()) {
      return refuse(visit, "the code is wrong, has expired, or is for another run of the command");
    }
    String secret = AccessToken.newSecret();
    Instant ends = backend.now().plus(visit.config().token().loginLifetime());
    var login =
        new AccessToken(
            code.get().path("login").asText(),
            visitor.get().name(),
            AccessToken.digestOf(secret),
            backend.now(),
            ends,
            AccessTokenLimits.NONE);
    Predicate<AccessToken> same = other -> other.name().equals(login.name());
    Person person =
        sessions.change(
            visitor.get(), old -> old.credentials().anyMatch(same) ? old : old.withLogin(login));
    if (!person.logins().contains(login)) {
      return refuse(visit, "the code has been used");
    }
    visit
        .attempt(login.user())
        .changed(
            "token.created",
            visitor.get().user(),
            Map.of("accessToken", login.name(), "expires", ends.toString()));
    return Reply.json(
        Json.object()
            .put("username", login.user())
            .put("password", secret)
            .put("expires", ends.toString()));
  }

  private static Reply refuse(Visit visit, String reason) {
    visit.attempt("unknown").loginFailed(List.of(), reason);
    return Reply.error(403, reason);
  }
}
