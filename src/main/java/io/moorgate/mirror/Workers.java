package io.moorgate.mirror;

import io.moorgate.threads.Threads;
import java.util.List;
import java.util.concurrent.ExecutorService;

/**
 * One mirror's threads. They are apart, so that a hit never waits for the upstream, nor a manifest
 * for layers.
 *
 * @param relays for layers that cannot be cached
 */
record Workers(
    ExecutorService disk, ExecutorService lookups, ExecutorService fills, ExecutorService relays)
    implements AutoCloseable {
  private static final int MAX_WAITING = 2048;

  static Workers start() {
    return new Workers(
        Threads.bounded("cache", 4, 4 * MAX_WAITING),
        Threads.bounded("lookup", 16, MAX_WAITING),
        Threads.bounded("fill", 24, MAX_WAITING),
        Threads.bounded("relay", 16, MAX_WAITING));
  }

  @Override
  public void close() {
    List.of(disk, lookups, fills, relays).forEach(ExecutorService::shutdown);
  }
}
