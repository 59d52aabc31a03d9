package io.moorgate.mirror;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.moorgate.threads.Threads;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.BooleanSupplier;

/** Deletes from one cache what has gone unused for too long, and could be fetched again. */
final class Expiry {
  private static final Duration LONGEST_PAUSE = Duration.ofMinutes(10);

  private final Shelf shelf;
  private final Clock clock;
  private volatile Instant lastRun = Instant.EPOCH;
  private CompletableFuture<?> running = completedFuture(false);

  Expiry(Shelf shelf, Clock clock) {
    this.shelf = shelf;
    this.clock = clock;
  }

  void hasten() {
    lastRun = Instant.EPOCH;
  }

  /** The run that is under way, or the last one. */
  synchronized CompletableFuture<?> runIfDue(
      Duration expiry, BooleanSupplier upstreamIsUp, Executor pool) {
    Duration pause = Collections.min(List.of(expiry.dividedBy(10), LONGEST_PAUSE));
    if (running.isDone()
        && Duration.between(lastRun, clock.instant()).abs().compareTo(pause) >= 0) {
      lastRun = clock.instant();
      running = Threads.supply(pool, () -> run(clock.instant().minus(expiry), upstreamIsUp));
    }
    return running;
  }

  private boolean run(Instant cutOff, BooleanSupplier upstreamIsUp) {
    try {
      boolean due =
          shelf.cache().survey().filter(cutOff::isAfter).isPresent() && upstreamIsUp.getAsBoolean();
      if (due) {
        shelf.cache().deleteUnusedSince(cutOff);
      }
      return due;
    } catch (IOException e) {
      shelf.cannotWrite(e);
      return false;
    }
  }
}
