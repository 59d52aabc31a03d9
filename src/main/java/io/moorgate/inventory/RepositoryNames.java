package io.moorgate.inventory;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.moorgate.registry.Listings;
import io.moorgate.text.Failure;
import io.moorgate.threads.Threads;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/**
 * The names of all repositories. A registry walks its storage for them, which can take minutes. So
 * a small one is asked each time, and a large one in the background while the last list stands in.
 */
public final class RepositoryNames implements AutoCloseable {
  private static final Logger LOG = Logger.getLogger(RepositoryNames.class);

  /** The most that Distribution gives at once, unless it is configured otherwise. */
  private static final int PAGE = 1000;

  /** How long a caller waits for a new list of a small registry, when there is an old one. */
  private static final Duration PATIENCE = Duration.ofSeconds(2);

  /** A large registry spends at most one part in this many on being listed. */
  private static final int REST = 10;

  private static final Duration LEAST_REST = Duration.ofSeconds(5);

  /** Past this age, and its rest, a list does not stand in. */
  private static final Duration STALE = Duration.ofMinutes(5);

  private record Listing(List<String> names, Instant read, Duration took) {
    boolean isCheap() {
      // With so few, a slow reading was the fault of the moment.
      return names.size() < PAGE / 10 || (names.size() < PAGE && took.compareTo(PATIENCE) < 0);
    }

    Duration rest() {
      return Collections.max(List.of(LEAST_REST, took.multipliedBy(REST)));
    }
  }

  private final Supplier<List<String>> source;
  private final Clock clock;
  private final ExecutorService reader = Threads.bounded("catalog-reader", 1, 2);
  private volatile @Nullable Listing latest;
  private @Nullable CompletableFuture<List<String>> waiting;
  private boolean reading;
  private String lastProblem = "";

  public RepositoryNames(OwnRegistry registry, Clock clock) {
    this(() -> new Listings(registry.sessionFor("moorgate:catalog")).repositories(PAGE), clock);
  }

  RepositoryNames(Supplier<List<String>> source, Clock clock) {
    this.source = source;
    this.clock = clock;
  }

  /**
   * The names, sorted. It never blocks.
   *
   * @param continuing whether the caller has had a first page, and so needs nothing newer
   */
  public synchronized CompletableFuture<List<String>> get(boolean continuing) {
    Listing known = latest;
    Duration age = known == null ? STALE : Duration.between(known.read, clock.instant()).abs();
    if (known == null || age.compareTo(STALE.plus(known.rest())) > 0) {
      return readAnew();
    }
    if (known.isCheap() && !continuing) {
      return readAnew().completeOnTimeout(known.names, PATIENCE.toMillis(), TimeUnit.MILLISECONDS);
    }
    if (!reading && age.compareTo(known.rest()) > 0) {
      var unused = readAnew();
    }
    return completedFuture(known.names);
  }

  /** A reading that begins after this call, and so shows what its caller has just pushed. */
  private CompletableFuture<List<String>> readAnew() {
    if (waiting == null) {
      waiting = Threads.supply(reader, this::read);
    }
    return waiting.copy();
  }

  private List<String> read() {
    begin();
    Instant start = clock.instant();
    try {
      List<String> names = source.get();
      Instant end = clock.instant();
      latest = new Listing(names, end, Duration.between(start, end).abs());
      lastProblem = "";
      return names;
    } catch (Failure e) {
      if (!reader.isShutdown() && !Failure.explain(e).equals(lastProblem)) {
        lastProblem = Failure.explain(e);
        LOG.warnf("%s; see `registry.url` in moorgate.yaml", lastProblem);
      }
      throw e;
    } finally {
      end();
    }
  }

  private synchronized void begin() {
    waiting = null;
    reading = true;
  }

  private synchronized void end() {
    reading = false;
  }

  @Override
  public void close() {
    reader.shutdownNow();
  }
}
