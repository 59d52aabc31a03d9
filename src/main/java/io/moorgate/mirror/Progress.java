package io.moorgate.mirror;

import static java.util.concurrent.CompletableFuture.completedFuture;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** How far a fill has come, for the clients who follow it. */
final class Progress {
  enum Stage {
    FETCHING,
    VERIFIED,
    /** The cache takes no more, so each client needs the rest from the upstream. */
    UNCACHED
  }

  /** So many bytes are in the draft. */
  record Mark(long written, Stage stage) {}

  private record Waiter(long bytes, CompletableFuture<Mark> reached) {}

  private final List<Waiter> waiters = new ArrayList<>();
  private final CompletableFuture<Mark> end = new CompletableFuture<>();
  private long written;

  /** Completes when so many bytes are written, or the fill has ended. */
  synchronized CompletableFuture<Mark> reach(long bytes) {
    if (end.isDone()) {
      return end;
    } else if (written >= bytes) {
      return completedFuture(new Mark(written, Stage.FETCHING));
    }
    var waiter = new Waiter(bytes, new CompletableFuture<>());
    waiters.add(waiter);
    return waiter.reached;
  }

  CompletableFuture<Mark> end() {
    return end;
  }

  synchronized long written() {
    return written;
  }

  void advance(int bytes) {
    long total;
    synchronized (this) {
      written += bytes;
      total = written;
    }
    take(total).forEach(waiter -> waiter.reached.complete(new Mark(total, Stage.FETCHING)));
  }

  void finish(Stage stage) {
    var mark = new Mark(written(), stage);
    end.complete(mark);
    take(Long.MAX_VALUE).forEach(waiter -> waiter.reached.complete(mark));
  }

  void fail(Throwable failure) {
    end.completeExceptionally(failure);
    take(Long.MAX_VALUE).forEach(waiter -> waiter.reached.completeExceptionally(failure));
  }

  private synchronized List<Waiter> take(long bytes) {
    List<Waiter> due = waiters.stream().filter(waiter -> waiter.bytes <= bytes).toList();
    waiters.removeIf(waiter -> waiter.bytes <= bytes);
    return due;
  }
}
