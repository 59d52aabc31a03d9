package io.moorgate.realm;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.moorgate.access.Audit;
import io.moorgate.access.CatalogCaller;
import io.moorgate.access.Grant;
import io.moorgate.identity.Credentials;
import io.moorgate.identity.LoginResult;
import io.moorgate.keys.RegistryTokens;
import io.moorgate.login.LoginDispatcher;
import io.moorgate.oci.Scope;
import io.moorgate.store.Snapshot;
import io.moorgate.text.Failure;
import io.moorgate.web.Cors;
import io.moorgate.web.Reply;
import io.moorgate.web.Request;
import java.time.Clock;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

/** Answers each request with a token for the part of its scopes that the policy permits. */
public final class Realm {
  private final Supplier<Snapshot> states;
  private final LoginDispatcher logins;
  private final Audit audit;
  private final Clock clock;
  private final BooleanSupplier collecting;

  public Realm(Supplier<Snapshot> states, LoginDispatcher logins, Audit audit, Clock clock) {
    this(states, logins, audit, clock, () -> false);
  }

  private Realm(
      Supplier<Snapshot> states,
      LoginDispatcher logins,
      Audit audit,
      Clock clock,
      BooleanSupplier collecting) {
    this.collecting = collecting;
    this.states = states;
    this.logins = logins;
    this.audit = audit;
    this.clock = clock;
  }

  /** The same realm, which says why the registry would refuse a write, as that cannot. */
  public Realm readOnlyWhile(BooleanSupplier collecting) {
    return new Realm(states, logins, audit, clock, collecting);
  }

  public CompletableFuture<Reply> get(Request request) {
    return answer(request, () -> TokenRequest.ofGet(request));
  }

  public CompletableFuture<Reply> post(Request request, byte[] body) {
    return answer(request, () -> TokenRequest.ofPost(request, body));
  }

  private CompletableFuture<Reply> answer(Request request, Supplier<TokenRequest> parser) {
    Snapshot state = states.get();
    String client = request.client(state.config().trustedProxies(), audit::untrustedProxy);
    TokenRequest asked;
    List<Scope> scopes;
    try {
      asked = parser.get();
      asked.checkService(state.config().token().service());
      scopes = asked.scopes().stream().map(state.config().mirrors()::prefixed).toList();
    } catch (IllegalArgumentException e) {
      audit
          .attempt(Audit.Protocol.REALM, client, request.credentials())
          .malformed(Failure.explain(e));
      return completedFuture(Reply.error(400, Failure.explain(e)));
    }
    Audit.Attempt attempt = audit.attempt(Audit.Protocol.REALM, client, asked.credentials());
    // A browser asks its user for a password only when it is challenged. An empty one will do.
    if (asked.credentials() instanceof Credentials.None
        && !request.headers().contains("Authorization")
        && new Cors(state.config().corsOrigins()).isFrontEnd(request)) {
      attempt.challenged();
      return completedFuture(challenge(state, Reply.error(401, "authentication required")));
    }
    return logins
        .login(state, asked.credentials(), client)
        .thenApply(login -> reply(state, login, scopes, attempt));
  }

  private Reply reply(
      Snapshot state, LoginResult login, List<Scope> scopes, Audit.Attempt attempt) {
    if (login instanceof LoginResult.Accepted accepted) {
      return issue(state, accepted, scopes, attempt);
    }
    if (login instanceof LoginResult.Refused refused) {
      attempt.loginFailed(scopes, refused.reason());
      return challenge(state, Reply.refusal(refused));
    }
    attempt.unavailable(scopes, ((LoginResult.Unavailable) login).reason());
    return Reply.unavailable();
  }

  private static Reply challenge(Snapshot state, Reply reply) {
    return reply.with(
        "WWW-Authenticate", "Basic realm=\"" + state.config().token().service() + "\"");
  }

  private Reply issue(
      Snapshot state, LoginResult.Accepted login, List<Scope> scopes, Audit.Attempt attempt) {
    Instant now = clock.instant();
    Optional<String> problem =
        state.tokens().map(t -> t.key().unusableAt(now)).orElse(Optional.of("there is none"));
    if (problem.isPresent()) {
      attempt.unavailable(scopes, "cannot use the signing key: " + problem.get());
      return Reply.unavailable();
    }
    RegistryTokens tokens = state.tokens().orElseThrow();
    Grant grant = Grant.of(state.config(), login, scopes);
    if (collecting.getAsBoolean() && grant.granted().stream().anyMatch(Scope::writes)) {
      attempt.unavailable(scopes, "garbage is being collected");
      return Reply.collectingGarbage();
    }
    RegistryTokens.Claims claims =
        tokens
            .claims(
                login.identity().tokenSubject(),
                grant.granted(),
                now,
                state.config().token().lifetime(),
                login.expires())
            .refusing(grant.refusedSources());
    if (state.config().filtersCatalog() && grant.denied().contains(Scope.CATALOG)) {
      claims = claims.listingAs(CatalogCaller.describe(state.config(), login));
    }
    String token = tokens.sign(claims);
    attempt.decided(login, grant.withFilteredCatalog(state.config()));
    return Reply.token(token, claims);
  }
}
