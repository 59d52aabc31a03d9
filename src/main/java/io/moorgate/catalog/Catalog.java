package io.moorgate.catalog;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.moorgate.access.Audit;
import io.moorgate.access.CatalogCaller;
import io.moorgate.access.Grant;
import io.moorgate.access.Rights;
import io.moorgate.config.Config;
import io.moorgate.identity.Credentials;
import io.moorgate.identity.LoginResult;
import io.moorgate.inventory.OwnRegistry;
import io.moorgate.keys.RegistryTokens;
import io.moorgate.login.LoginDispatcher;
import io.moorgate.oci.Scope;
import io.moorgate.store.Snapshot;
import io.moorgate.text.Failure;
import io.moorgate.threads.FairQueue;
import io.moorgate.threads.Threads;
import io.moorgate.web.Reply;
import io.moorgate.web.Request;
import java.time.Clock;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.function.Predicate;
import java.util.function.Supplier;

/** Lists every repository for a caller with the right to, and for others what they may pull. */
public final class Catalog implements AutoCloseable {
  public static final String PATH = "/v2/_catalog";
  private static final List<Scope> NEEDS = List.of(Scope.CATALOG);

  /** Gives the sorted names of all repositories. */
  @FunctionalInterface
  public interface Names {
    CompletableFuture<List<String>> get(boolean continuing);
  }

  private final Supplier<Snapshot> states;
  private final LoginDispatcher logins;
  private final Names names;
  private final Audit audit;
  private final Clock clock;
  private final ExecutorService pool = Threads.bounded("catalog", 1, 256);
  private final FairQueue filtering = new FairQueue(pool);

  public Catalog(
      Supplier<Snapshot> states, LoginDispatcher logins, Names names, Audit audit, Clock clock) {
    this.states = states;
    this.logins = logins;
    this.names = names;
    this.audit = audit;
    this.clock = clock;
  }

  /** Answers a request. It never blocks. */
  public CompletableFuture<Reply> answer(Request request) {
    Snapshot state = states.get();
    Credentials credentials = request.credentials();
    String client = request.client(state.config().trustedProxies(), audit::untrustedProxy);
    Audit.Attempt attempt = audit.attempt(Audit.Protocol.CATALOG, client, credentials);
    if (!Set.of("GET", "HEAD").contains(request.method())) {
      return malformed(405, "the catalog can only be read", attempt);
    }
    if (request.headers().contains(OwnRegistry.UNFILTERED)) {
      return malformed(421, "Moorgate has reached itself, and not the registry behind it", attempt);
    }
    Question question;
    try {
      question = new Question(state.config(), CatalogPage.parse(request.query()), attempt);
    } catch (IllegalArgumentException e) {
      return malformed(400, Failure.explain(e), attempt);
    }
    if (credentials instanceof Credentials.None) {
      // A client that has a login sends it only once it is asked.
      attempt.challenged();
      return question.challenge(Reply.error(401, "authentication required"), "");
    }
    return credentials instanceof Credentials.Bearer bearer
        ? question.answer(state.tokens().flatMap(t -> t.verify(bearer.token(), clock.instant())))
        : logins.login(state, credentials, client).thenCompose(question::answer);
  }

  private static CompletableFuture<Reply> malformed(int status, String why, Audit.Attempt attempt) {
    attempt.malformed(why);
    return completedFuture(Reply.error(status, why));
  }

  private final class Question {
    private final Config config;
    private final CatalogPage page;
    private final Audit.Attempt attempt;

    Question(Config config, CatalogPage page, Audit.Attempt attempt) {
      this.config = config;
      this.page = page;
      this.attempt = attempt;
    }

    CompletableFuture<Reply> answer(Optional<RegistryTokens.Claims> verified) {
      if (verified.isEmpty()) {
        attempt.loginFailed(NEEDS, "the token is not ours, or has expired");
        return challenge(Reply.error(401, "the token is invalid or has expired"), "invalid_token");
      }
      RegistryTokens.Claims token = verified.get();
      Optional<LoginResult.Accepted> caller =
          token.catalogCaller().flatMap(json -> CatalogCaller.read(json, token.expires()));
      if (caller.isPresent()) {
        return answer(caller.get().from(attempt.address()));
      }
      Grant grant = Grant.of(token, NEEDS);
      attempt.decided(token, grant);
      if (grant.isComplete()) {
        return list(() -> name -> true);
      }
      // podman asks for the catalog's scope only after this very challenge.
      return token.catalogCaller().isEmpty()
          ? challenge(Reply.error(401, "access denied: " + Scope.CATALOG), "insufficient_scope")
          : completedFuture(
              Reply.error(403, "your groups or claims do not fit in a token; use Basic here"));
    }

    CompletableFuture<Reply> answer(LoginResult login) {
      if (login instanceof LoginResult.Refused refused) {
        attempt.loginFailed(NEEDS, refused.reason());
        return challenge(Reply.refusal(refused), "");
      }
      if (!(login instanceof LoginResult.Accepted accepted)) {
        attempt.unavailable(NEEDS, ((LoginResult.Unavailable) login).reason());
        return completedFuture(Reply.unavailable());
      }
      Grant grant = Grant.of(config, accepted, NEEDS);
      Grant filtered = grant.withFilteredCatalog(config);
      attempt.decided(accepted, filtered);
      if (!filtered.isComplete()) {
        return completedFuture(Reply.error(403, "access denied: " + Scope.CATALOG));
      }
      return list(() -> grant.isComplete() ? name -> true : new Rights(config, accepted)::mayPull);
    }

    private CompletableFuture<Reply> list(Supplier<Predicate<String>> visible) {
      return names
          .get(!page.after().isEmpty())
          .thenCompose(
              all -> filtering.supply(attempt.address(), "", () -> page.of(all, visible.get())))
          // The cause is in the log, and may name what lies behind Moorgate.
          .exceptionally(failure -> Reply.unavailable());
    }

    CompletableFuture<Reply> challenge(Reply reply, String error) {
      return completedFuture(reply.withChallenge(config, NEEDS, error));
    }
  }

  @Override
  public void close() {
    pool.shutdownNow();
  }
}
