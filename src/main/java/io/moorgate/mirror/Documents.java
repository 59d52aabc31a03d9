package io.moorgate.mirror;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import io.moorgate.threads.SingleFlight;
import io.moorgate.threads.Threads;
import java.time.Clock;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;

/**
 * Decides when the upstream is asked about a manifest or a list, and when the cached one will do.
 */
final class Documents {
  private final Shelf shelf;
  private final Workers workers;
  private final UpstreamHealth health;
  private final Patience patience;
  private final Clock clock;
  private final SingleFlight<Name, Document> fetches = new SingleFlight<>();

  Documents(Shelf shelf, Workers workers, UpstreamHealth health, MirrorContext context) {
    this.shelf = shelf;
    this.workers = workers;
    this.health = health;
    this.patience = context.patience();
    this.clock = context.clock();
  }

  /**
   * The document of this name.
   *
   * @param freshFor for how long a copy is served without asking
   * @param fetch asks the upstream, and is given the copy if there is one
   */
  CompletableFuture<Document> get(
      Name name, Duration freshFor, Function<Optional<Document>, Document> fetch) {
    return Threads.supply(workers.disk(), () -> shelf.document(name))
        .thenCompose(
            copy -> {
              if (copy.isPresent() && isFresh(copy.get(), freshFor)) {
                return completedFuture(copy.get());
              }
              var current =
                  fetches.run(name, workers.lookups(), () -> refresh(name, freshFor, fetch));
              return copy.isPresent()
                  ? orStale(current, copy.get())
                  : inTime(current, patience.call().multipliedBy(4));
            });
  }

  private boolean isFresh(Document copy, Duration freshFor) {
    return Duration.between(copy.entry().checked(), clock.instant()).abs().compareTo(freshFor) < 0;
  }

  private Document refresh(
      Name name, Duration freshFor, Function<Optional<Document>, Document> fetch) {
    // Another fetch may have ended since the caller looked.
    Optional<Document> copy = shelf.document(name);
    if (copy.isPresent() && isFresh(copy.get(), freshFor)) {
      return copy.get();
    }
    try {
      Document current = fetch.apply(copy);
      if (current.outcome() == Outcome.MISS) {
        shelf.keep(name, current);
      } else if (!freshFor.isZero()
          || !copy.map(Document::entry).equals(Optional.of(current.entry()))) {
        shelf.link(name, current.entry().checkedAt(clock.instant()));
      }
      return current;
    } catch (Trouble e) {
      if (e.isFinal()) {
        shelf.forget(name);
      }
      throw e;
    }
  }

  /** The fetch goes on after we stop waiting for it, so the next client gets what it brings. */
  private CompletableFuture<Document> orStale(CompletableFuture<Document> current, Document copy) {
    boolean down = health.state() == UpstreamHealth.State.DOWN;
    return inTime(current, patience.withCopy().dividedBy(down ? 5 : 1))
        .exceptionallyCompose(
            failure ->
                Trouble.in(failure).filter(Trouble::isFinal).isPresent()
                    ? failedFuture(failure)
                    : completedFuture(copy.as(Outcome.STALE)));
  }

  /** Each call has a limit of its own, but a fetch may first have to wait for a thread. */
  private CompletableFuture<Document> inTime(CompletableFuture<Document> fetch, Duration limit) {
    return fetch
        .orTimeout(limit.toMillis(), TimeUnit.MILLISECONDS)
        .exceptionallyCompose(
            failure ->
                failedFuture(
                    failure instanceof TimeoutException ? health.met(Trouble.tooSlow()) : failure));
  }
}
