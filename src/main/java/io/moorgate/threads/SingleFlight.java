package io.moorgate.threads;

import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.function.Supplier;

/** Lets everyone who asks for the same thing at the same time share one piece of work. */
public final class SingleFlight<K, V> {
  private final Map<K, CompletableFuture<V>> running = new ConcurrentHashMap<>();

  /** The result of the work in progress for this key, or else of {@code work}. */
  public CompletableFuture<V> run(K key, Executor pool, Supplier<V> work) {
    return share(key, () -> Threads.supply(pool, work));
  }

  /** The same, for work that {@code start} sets going. */
  public CompletableFuture<V> share(K key, Supplier<CompletableFuture<V>> start) {
    var mine = new CompletableFuture<V>();
    CompletableFuture<V> theirs = running.putIfAbsent(key, mine);
    if (theirs != null) {
      return theirs.copy();
    }
    var unused =
        CompletableFuture.completedFuture(start)
            .thenCompose(Supplier::get)
            .whenComplete(
                (value, failure) -> {
                  running.remove(key);
                  if (failure == null) {
                    mine.complete(value);
                  } else {
                    mine.completeExceptionally(failure);
                  }
                });
    return mine.copy();
  }
}
