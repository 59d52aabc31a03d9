package io.moorgate.gate;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.moorgate.access.Audit;
import io.moorgate.access.Grant;
import io.moorgate.config.Config;
import io.moorgate.identity.Credentials;
import io.moorgate.identity.Identity;
import io.moorgate.identity.LoginResult;
import io.moorgate.keys.RegistryTokens;
import io.moorgate.login.LoginDispatcher;
import io.moorgate.oci.Route;
import io.moorgate.oci.Scope;
import io.moorgate.store.Snapshot;
import io.moorgate.text.Failure;
import io.moorgate.web.Reply;
import io.moorgate.web.Request;
import java.time.Clock;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;

/** Decides whether a request to the registry may pass. Yes is an empty 200, and nothing else is. */
public final class Gate {
  private final Supplier<Authority> authorities;
  private final Audit audit;
  private final Clock clock;
  private final BooleanSupplier collecting;

  public Gate(Supplier<Snapshot> states, LoginDispatcher logins, Audit audit, Clock clock) {
    this(() -> new Authority.Whole(states.get(), logins), audit, clock);
  }

  Gate(Supplier<Authority> authorities, Audit audit, Clock clock) {
    this(authorities, audit, clock, () -> false);
  }

  private Gate(
      Supplier<Authority> authorities, Audit audit, Clock clock, BooleanSupplier collecting) {
    this.collecting = collecting;
    this.authorities = authorities;
    this.audit = audit;
    this.clock = clock;
  }

  /** The same gate, which lets nothing be written while garbage is being collected. */
  public Gate readOnlyWhile(BooleanSupplier collecting) {
    return new Gate(authorities, audit, clock, collecting);
  }

  public CompletableFuture<Reply> check(Proxy proxy, Request request) {
    return check(Audit.Protocol.GATE, request, proxy::original);
  }

  /** The plain upload to pass on to a registry that checks tokens, if this is a refused mount. */
  public Optional<String> uploadInPlaceOfMount(Request request) {
    if (!request.method().equals("POST")
        || !request.query().contains("from=")
        || !(request.credentials() instanceof Credentials.Bearer)) {
      return Optional.empty();
    }
    // A token is judged at once.
    Reply reply = check(Audit.Protocol.GATE, request, Gate::asItStands).join();
    return Optional.ofNullable(reply.headers().get(RefusedMount.HEADER));
  }

  /** Judges a request that has come to one of our own mirrors. */
  public CompletableFuture<Reply> checkForMirror(Request request) {
    return check(Audit.Protocol.MIRROR, request, Gate::asItStands);
  }

  private static Proxy.Original asItStands(Request request) {
    return new Proxy.Original(request.method(), request.target());
  }

  private CompletableFuture<Reply> check(
      Audit.Protocol door, Request request, Function<Request, Proxy.Original> subject) {
    Authority authority = authorities.get();
    Credentials credentials = request.credentials();
    String client = request.client(authority.config().trustedProxies(), audit::untrustedProxy);
    Audit.Attempt attempt = audit.attempt(door, client, credentials);
    Proxy.Original original;
    try {
      original = subject.apply(request);
    } catch (IllegalArgumentException e) {
      return malformed(400, e, attempt);
    }
    Route route;
    try {
      route =
          Route.parse(
              original.method(), original.target(), request.headers().getAll("Content-Type"));
    } catch (IllegalArgumentException e) {
      // Proxies pass on a 403, where they would turn a 400 into a 500.
      return malformed(403, e, attempt);
    }
    if (route.needs().stream().anyMatch(Scope::writes) && collecting.getAsBoolean()) {
      attempt.unavailable(route.needs(), "garbage is being collected");
      return completedFuture(Reply.collectingGarbage());
    }

    var question =
        new Question(authority.config(), route.needs(), original.method().equals("POST"), attempt);
    if (credentials instanceof Credentials.Bearer bearer) {
      return completedFuture(question.answer(authority.verify(bearer.token(), clock.instant())));
    }
    return authority.logIn(credentials, attempt.address()).thenApply(question::answer);
  }

  private static CompletableFuture<Reply> malformed(
      int status, Exception e, Audit.Attempt attempt) {
    attempt.malformed(Failure.explain(e));
    return completedFuture(Reply.error(status, Failure.explain(e)));
  }

  /** Whether a caller has the scopes that a request needs. */
  private record Question(
      Config config, List<Scope> needs, boolean startsUpload, Audit.Attempt attempt) {
    Reply answer(Optional<RegistryTokens.Claims> token) {
      if (token.isEmpty()) {
        attempt.loginFailed(needs, "the token is not ours, or has expired");
        return challenge(Reply.error(401, "the token is invalid or has expired"), "invalid_token");
      }
      Grant grant = Grant.of(token.get(), needs);
      attempt.decided(token.get(), grant);
      // podman asks for a wider token only after this very answer.
      return grant.isComplete()
          ? Reply.EMPTY
          : challenge(
              denial(
                  401,
                  grant,
                  source -> RefusedMount.isSettled(source, token.get(), config.mirrors())),
              "insufficient_scope");
    }

    Reply answer(LoginResult login) {
      if (login instanceof LoginResult.Refused refused) {
        attempt.loginFailed(needs, refused.reason());
        return challenge(Reply.wrongCredentials(), "");
      }
      if (!(login instanceof LoginResult.Accepted accepted)) {
        attempt.unavailable(needs, ((LoginResult.Unavailable) login).reason());
        return Reply.unavailable();
      }
      boolean stranger = accepted.identity() instanceof Identity.Anonymous;
      // Docker sends no credentials to a registry whose root lets it in without them.
      if (stranger && needs.isEmpty()) {
        attempt.challenged();
        return loginRequired();
      }
      Grant grant = Grant.of(config, accepted, needs);
      attempt.decided(accepted, grant);
      if (grant.isComplete()) {
        return Reply.EMPTY;
      }
      return stranger ? loginRequired() : denial(403, grant, source -> true);
    }

    private Reply loginRequired() {
      return challenge(Reply.error(401, "authentication required"), "");
    }

    private Reply denial(int status, Grant grant, Predicate<String> settled) {
      Reply refusal = Reply.error(status, "access denied: " + Scope.join(grant.denied()));
      return startsUpload ? RefusedMount.noted(refusal, grant, settled) : refusal;
    }

    private Reply challenge(Reply reply, String error) {
      return reply.withChallenge(config, needs, error);
    }
  }
}
