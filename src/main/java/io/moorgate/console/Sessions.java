package io.moorgate.console;

import io.moorgate.config.Config;
import io.moorgate.identity.Account;
import io.moorgate.identity.Identity;
import io.moorgate.identity.LoginResult;
import io.moorgate.identity.Person;
import io.moorgate.store.PeopleFiles;
import io.moorgate.store.Snapshot;
import io.moorgate.web.Reply;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;

/** Begins, recognises and ends sessions. Its methods block. */
record Sessions(Backend backend) {
  private static final String PURPOSE = "session";

  /** A session this young may have been begun by a replica whose write has yet to arrive here. */
  private static final Duration YOUNG = Duration.ofSeconds(5);

  /** Stores a session for someone who has just proved who they are, and sends them on. */
  Reply begin(Visit visit, Person proved, String next) {
    Instant now = backend.now();
    Duration life = visit.config().token().loginLifetime();
    Ticket ticket = Ticket.issue(proved.name(), visit.state(), now);
    String cookie = visit.key().seal(PURPOSE, ticket.json(), now.plus(life));
    new PeopleFiles(backend.store())
        .put(
            proved.name(),
            stored ->
                stored
                    .map(old -> continued(old, proved, visit.config()))
                    .orElse(proved)
                    .withoutExpired(now)
                    .withSession(ticket.session(), now.plus(life)));
    backend.stateOnce(state -> holder(state, ticket).isPresent());
    visit
        .attempt(proved.name())
        .changed("session.started", new Identity.User(proved.name()), origin(proved));
    return visit.cookies().set(Pages.redirect(next), Cookies.SESSION, cookie, life);
  }

  private static Map<String, String> origin(Person person) {
    if (person.account() instanceof Account.Provider account) {
      return Map.of("from", "provider", "sub", account.id());
    }
    return Map.of("from", person.account() instanceof Account.Local ? "local" : "directory");
  }

  /** What someone keeps of the record under their name. Nothing passes to another human. */
  private static Person continued(Person old, Person proved, Config config) {
    if (old.account() instanceof Account.Provider before
        && proved.account() instanceof Account.Provider now
        && before.issuer().equals(now.issuer())) {
      if (!before.isSameAs(now)) {
        throw new Refusal(
            403,
            "Your name is taken",
            "Another account at the provider has signed in as %1$s before. If that person has left, an administrator can free the name with `moorgate user remove %1$s`."
                .formatted(old.name()));
      }
      // Tokens that have stopped stay so: their holder may not be the person any more.
      Duration grace = config.logins().signIn().orElseThrow().tokensStopAfter();
      return now.signedIn().isBefore(before.signedIn().plus(grace)) ? old.with(now) : proved;
    }
    return old.account().isSameAs(proved.account()) ? old.with(proved.account()) : proved;
  }

  Optional<Visitor> of(Visit visit) {
    return visit
        .cookies()
        .read(visit.request(), Cookies.SESSION)
        .flatMap(cookie -> visit.key().open(PURPOSE, cookie, backend.now()))
        .map(Ticket::read)
        .flatMap(ticket -> of(visit, ticket));
  }

  Optional<Visitor> of(Visit visit, Ticket ticket) {
    boolean young = Duration.between(ticket.issued(), backend.now()).abs().compareTo(YOUNG) < 0;
    Snapshot state = backend.stateOnce(current -> !young || holder(current, ticket).isPresent());
    Optional<Person> person = holder(state, ticket);
    if (person.isEmpty()) {
      return Optional.empty();
    }
    LoginResult login = backend.logins().login(state, person.get()).join().from(visit.address());
    if (login instanceof LoginResult.Unavailable trouble) {
      visit.attempt(ticket.name()).unavailable(List.of(), trouble.reason());
      throw Refusal.unavailable();
    } else if (login instanceof LoginResult.Refused refused) {
      visit.attempt(ticket.name()).loginFailed(List.of(), refused.reason());
      return Optional.empty();
    }
    return Optional.of(new Visitor(ticket, person.get(), (LoginResult.Accepted) login));
  }

  private Optional<Person> holder(Snapshot state, Ticket ticket) {
    return state
        .people()
        .find(ticket.name())
        .filter(person -> person.hasSession(ticket.session(), backend.now()))
        .filter(person -> ticket.password().equals(Ticket.passwordOf(person.name(), state)));
  }

  /**
   * Changes a visitor's record, and waits until that is in force here. The session is checked
   * within the write, so nothing is added after it was ended.
   */
  Person change(Visitor visitor, UnaryOperator<Person> change) {
    Instant now = backend.now();
    Person changed =
        new PeopleFiles(backend.store())
            .put(
                visitor.name(),
                stored ->
                    change.apply(
                        stored
                            .filter(person -> person.hasSession(visitor.ticket().session(), now))
                            .orElseThrow(
                                () -> new Refusal(401, "Your session has ended", "Sign in again."))
                            .withoutExpired(now)));
    backend.stateOnce(state -> state.people().find(changed.name()).equals(Optional.of(changed)));
    return changed;
  }

  Reply end(Visit visit, Visitor visitor) {
    boolean everywhere = visit.field("everywhere").equals("true");
    change(
        visitor,
        person ->
            everywhere ? person.signedOut() : person.withoutSession(visitor.ticket().session()));
    visit
        .attempt(visitor.name())
        .changed("session.ended", visitor.user(), Map.of("sessions", everywhere ? "all" : "one"));
    return visit
        .cookies()
        .set(Pages.redirect("/ui/login?note=out"), Cookies.SESSION, "", Duration.ZERO);
  }
}
