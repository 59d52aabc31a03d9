package io.moorgate.mirror;

import io.moorgate.threads.Threads;
import io.vertx.core.buffer.Buffer;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** A blob for a client who follows its fill. */
final class FillingBlob implements Blob {
  private final Fill fill;
  private final long size;
  private final Outcome outcome;
  private final Workers workers;
  private volatile @Nullable Relay relay;

  FillingBlob(Fill fill, long size, Outcome outcome, Workers workers) {
    this.fill = fill;
    this.size = size;
    this.outcome = outcome;
    this.workers = workers;
  }

  @Override
  public long size() {
    return size;
  }

  @Override
  public Outcome outcome() {
    return relay == null ? outcome : Outcome.MISS;
  }

  @Override
  public Optional<Path> file() {
    return Optional.empty();
  }

  @Override
  public CompletableFuture<Buffer> read(ByteRange rest, int most) {
    long wanted = rest.length() == 1 ? Long.MAX_VALUE : rest.start() + 1;
    return fill.progress()
        .reach(wanted)
        .thenCompose(
            mark ->
                switch (mark.stage()) {
                  case FETCHING ->
                      Threads.supply(
                          workers.disk(),
                          () ->
                              readUpTo(
                                  Math.min(fill.progress().written(), rest.end() - 1), rest, most));
                  case VERIFIED ->
                      Threads.supply(workers.disk(), () -> readUpTo(rest.end(), rest, most));
                  case UNCACHED -> Threads.supply(workers.relays(), () -> relay().read(rest, most));
                });
  }

  private Buffer readUpTo(long end, ByteRange rest, int most) {
    return fill.read(rest.start(), new ByteRange(rest.start(), end).atMost(most));
  }

  private Relay relay() {
    Relay started = relay != null ? relay : new Relay(fill, size);
    relay = started;
    return started;
  }

  @Override
  public void close() {
    Optional.ofNullable(relay).ifPresent(Relay::close);
    fill.release();
  }
}
