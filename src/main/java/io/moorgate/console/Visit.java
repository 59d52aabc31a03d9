package io.moorgate.console;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.moorgate.access.Audit;
import io.moorgate.config.Config;
import io.moorgate.identity.Credentials;
import io.moorgate.identity.Randomness;
import io.moorgate.identity.SealingKey;
import io.moorgate.oci.Form;
import io.moorgate.store.Snapshot;
import io.moorgate.web.Reply;
import io.moorgate.web.Request;
import java.security.MessageDigest;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Pattern;

/**
 * One request for a page.
 *
 * @param form the fields of a POST's body, or else of the query
 */
record Visit(Snapshot state, Request request, String path, Form form, String address, Audit audit) {
  /** The pages that a sign-in may lead on to. Nothing else is ever the target of our redirects. */
  private static final Pattern OWN_PAGE =
      Pattern.compile(
          "/ui/(?:access|status|cli|images/(?!.*\\.\\.)[\\w./:-]{1,255})?(?:\\?[\\w=&%+.*-]{0,300})?");

  Config config() {
    return state.config();
  }

  Cookies cookies() {
    return new Cookies(config().consoleUrl());
  }

  SealingKey key() {
    return state
        .sessionKey()
        .orElseThrow(
            () ->
                new Refusal(
                    503,
                    "Nobody can sign in yet",
                    "Moorgate has no key for sessions. It makes one as soon as it can write its state."));
  }

  /** A field's value; empty if it is missing or there are several. */
  String field(String name) {
    List<String> values = form.all(name);
    return values.size() == 1 ? values.get(0) : "";
  }

  /** The page to go on to. */
  String next() {
    return ownPage(field("next"));
  }

  static String ownPage(String wanted) {
    return OWN_PAGE.matcher(wanted).matches() ? wanted : "/ui/";
  }

  /** Opens a record in the audit log. */
  Audit.Attempt attempt(String claimed) {
    return audit.attempt(Audit.Protocol.CONSOLE, address, new Credentials.Password(claimed, ""));
  }

  /** Refuses a form that is not from one of our pages, which alone know the token. */
  void requireOwnForm(Optional<String> token) {
    // Another port of loopback can plant a cookie, so the browser's own word counts too.
    String site = requireNonNullElse(request.headers().get("Sec-Fetch-Site"), "same-origin");
    if (!site.equals("same-origin")
        || token.isEmpty()
        || !MessageDigest.isEqual(token.get().getBytes(UTF_8), field("csrf").getBytes(UTF_8))) {
      attempt("unknown").malformed("the form is not from a page of the console");
      throw new Refusal(
          403,
          "That form has expired",
          "Nothing was changed. Open the page again, with cookies allowed, and send it once more.");
    }
  }

  Optional<String> browser() {
    return cookies().read(request, Cookies.BROWSER).filter(name -> name.matches("\\w{32}"));
  }

  /** Makes a reply for the browser's name, and gives it one if it has none. */
  Reply forBrowser(Function<String, Reply> reply) {
    String name = browser().orElseGet(() -> Randomness.text(32));
    return cookies().set(reply.apply(name), Cookies.BROWSER, name, Duration.ofDays(1));
  }

  @Override
  public String toString() {
    return request.toString();
  }
}
