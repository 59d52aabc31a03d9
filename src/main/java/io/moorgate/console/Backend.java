package io.moorgate.console;

import io.moorgate.access.Audit;
import io.moorgate.config.Mirror;
import io.moorgate.inventory.NamespaceCredentials;
import io.moorgate.inventory.OwnRegistry;
import io.moorgate.inventory.RepositoryNames;
import io.moorgate.keys.CertifiedKey;
import io.moorgate.login.LoginDispatcher;
import io.moorgate.store.LiveState;
import io.moorgate.store.Snapshot;
import io.moorgate.store.Store;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;

/**
 * What the console works with.
 *
 * @param certificate what the TLS port presents
 * @param namespaces present in a cluster
 * @param mirrorMetrics those of the process that serves a mirror; it blocks, and may fail
 */
public record Backend(
    LiveState state,
    Store store,
    LoginDispatcher logins,
    Audit audit,
    OwnRegistry registry,
    RepositoryNames repositories,
    Supplier<CertifiedKey> certificate,
    Optional<NamespaceCredentials> namespaces,
    Function<Mirror, String> mirrorMetrics,
    Clock clock) {

  private static final Duration PATIENCE = Duration.ofSeconds(3);
  private static final Duration PAUSE = Duration.ofMillis(20);

  Instant now() {
    return clock.instant().truncatedTo(ChronoUnit.SECONDS);
  }

  /**
   * The state once it shows something that was just written, or after a few seconds. A snapshot
   * follows the store by a moment, and a browser asks for the next page at once.
   */
  Snapshot stateOnce(Predicate<Snapshot> shown) {
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    while (!shown.test(state.get())
        && System.nanoTime() - deadline < 0
        && !Thread.currentThread().isInterrupted()) {
      LockSupport.parkNanos(PAUSE.toNanos());
    }
    return state.get();
  }
}
