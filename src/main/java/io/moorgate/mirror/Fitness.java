package io.moorgate.mirror;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.moorgate.threads.Threads;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.BooleanSupplier;

/**
 * Whether Pods should be sent to a mirror. While they are not, no pull would show that its upstream
 * is back, so it asks for itself.
 */
final class Fitness {
  private static final Duration PAUSE = Duration.ofSeconds(10);

  /** Docker Hub locks an account out after repeated failures. */
  private static final Duration PAUSE_AFTER_REFUSAL = Duration.ofMinutes(5);

  private final UpstreamHealth health;
  private final Clock clock;
  private Instant probed = Instant.EPOCH;
  private CompletableFuture<?> probe = completedFuture(false);

  Fitness(UpstreamHealth health, Clock clock) {
    this.health = health;
    this.clock = clock;
  }

  /** In an outage a cache is all that a Pod can pull from, and an empty one is of no use. */
  boolean isFit(boolean hasContent) {
    return switch (health.state()) {
      case UP, RATE_LIMITED -> true;
      case UNKNOWN, DOWN -> hasContent;
      case LOGIN_REFUSED -> false;
    };
  }

  /** The call that is under way, or the last one. */
  synchronized CompletableFuture<?> probeIfDue(BooleanSupplier upstreamIsUp, Executor pool) {
    Duration pause =
        health.state() == UpstreamHealth.State.LOGIN_REFUSED ? PAUSE_AFTER_REFUSAL : PAUSE;
    if (!isFit(false)
        && probe.isDone()
        && Duration.between(probed, clock.instant()).abs().compareTo(pause) >= 0) {
      probed = clock.instant();
      probe = Threads.supply(pool, upstreamIsUp::getAsBoolean);
    }
    return probe;
  }
}
