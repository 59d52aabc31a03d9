package io.moorgate.console;

import io.moorgate.access.Rights;
import io.moorgate.config.Config;
import io.moorgate.identity.AccessToken;
import io.moorgate.identity.Account;
import io.moorgate.identity.Person;
import io.moorgate.oci.Action;
import io.moorgate.policy.Rule;
import io.moorgate.store.TokenFiles;
import io.moorgate.store.UserFiles;
import io.moorgate.text.Failure;
import io.moorgate.text.Glob;
import io.moorgate.text.Quote;
import io.moorgate.web.Reply;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Stream;

/** My access: groups, rules and tokens. */
record AccessPage(Backend backend, Pages pages, Sessions sessions) {
  Reply show(Visit visit, Visitor visitor) {
    return render(200, visit, visitor, Map.of());
  }

  Reply createToken(Visit visit, Visitor visitor) {
    return unlessWrong(visit, visitor, "token", this::create);
  }

  private Reply create(Visit visit, Visitor visitor) {
    String secret = AccessToken.newSecret();
    AccessToken token = TokenForm.of(visit).token(visitor.name(), secret, backend.now());
    if (tokensOf(visit, visitor.person()).anyMatch(other -> other.name().equals(token.name()))) {
      throw new IllegalArgumentException("you have a token " + token.name() + "; revoke it first");
    }
    Person changed = sessions.change(visitor, person -> withToken(person, token));
    visit
        .attempt(visitor.name())
        .changed(
            "token.created",
            visitor.user(),
            Map.of("accessToken", token.name(), "expires", token.expires().toString()));
    return render(
        200,
        visit,
        new Visitor(visitor.ticket(), changed, visitor.login()),
        Map.of("created", Map.of("name", token.name(), "secret", secret)));
  }

  private static Person withToken(Person person, AccessToken token) {
    try {
      return person.withToken(token);
    } catch (Failure e) {
      throw new IllegalArgumentException(e.getMessage(), e);
    }
  }

  Reply revokeToken(Visit visit, Visitor visitor) {
    for (AccessToken token :
        tokensOf(visit, visitor.person())
            .filter(own -> own.name().equals(visit.field("name")))
            .toList()) {
      new TokenFiles(backend.store()).revoke(token);
      backend.stateOnce(
          state ->
              state.allAccessTokens().noneMatch(other -> other.digest().equals(token.digest())));
      visit
          .attempt(visitor.name())
          .changed("token.revoked", visitor.user(), Map.of("accessToken", token.name()));
    }
    return Pages.redirect("/ui/access#tokens");
  }

  /** Acts on a form, or shows it again with what to correct. */
  Reply unlessWrong(
      Visit visit, Visitor visitor, String form, BiFunction<Visit, Visitor, Reply> action) {
    try {
      return action.apply(visit, visitor);
    } catch (IllegalArgumentException e) {
      TokenForm sent = form.equals("token") ? TokenForm.of(visit) : TokenForm.BLANK;
      return render(
          400,
          visit,
          visitor,
          Map.of(form + "Problem", Formats.sentence(Failure.explain(e)), "form", sent.values()));
    }
  }

  /** A local user also has those that an administrator has made for them. */
  private static Stream<AccessToken> tokensOf(Visit visit, Person person) {
    Stream<AccessToken> given =
        visit.state().accessTokens().values().stream()
            .filter(
                token ->
                    token.user().equals(person.name())
                        && person.account() instanceof Account.Local);
    return Stream.concat(given, person.credentials());
  }

  private Reply render(int status, Visit visit, Visitor visitor, Map<String, ?> more) {
    Config config = visit.config();
    Account account = visitor.person().account();
    var formats = new Formats(backend.now());
    Map<String, Object> values = new HashMap<>();
    values.put(
        "from",
        account instanceof Account.Local
            ? "local"
            : account instanceof Account.Directory ? "directory" : "provider");
    values.put("groups", Formats.texts(config.policy().groupsOf(visitor.user())));
    values.put("someGroups", account instanceof Account.Provider provided && !provided.allGroups());
    values.put(
        "rules",
        new Rights(config, visitor.login())
            .rules().stream().map(rule -> rule(rule, visitor)).toList());
    values.put("tokens", tokensOf(visit, visitor.person()).map(formats::token).toList());
    values.put(
        "tokensStop",
        formats.time(Optional.of(visitor.login().expires()).filter(Instant.MAX::isAfter)));
    values.put("limit", Person.MAX_TOKENS);
    values.put("shellName", Quote.shell(visitor.name()));
    values.put("keepsPassword", UserFiles.isEditable(visit.state().users(), visitor.name()));
    values.putAll(
        Map.of(
            "created",
            false,
            "tokenProblem",
            "",
            "passwordProblem",
            "",
            "form",
            TokenForm.BLANK.values()));
    values.putAll(more);
    return pages.render(status, "access", config, Optional.of(visitor), values);
  }

  private static Map<String, Object> rule(Rule rule, Visitor visitor) {
    Function<List<Glob>, List<String>> mine =
        globs ->
            globs.stream().map(glob -> glob.toString().replace("${user}", visitor.name())).toList();
    return Map.of(
        "origin", rule.origin(),
        "actions", rule.actions().stream().sorted().map(Action::toString).toList(),
        "repositories", mine.apply(rule.repositories()),
        "except", mine.apply(rule.except()),
        "apps", Formats.texts(rule.apps()),
        "from", Formats.texts(rule.from()),
        "conditional", rule.when().isPresent());
  }
}
