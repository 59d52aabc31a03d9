package io.moorgate.mirror;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.moorgate.cache.Digest;
import io.moorgate.cache.Entry;
import io.moorgate.threads.SingleFlight;
import io.moorgate.threads.Threads;
import java.time.Clock;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * Finds a blob in the cache, in a fill that is under way, or at the upstream. Content is stored
 * once, and served under a name only after the upstream has said that it has it under that name.
 */
final class Blobs {
  static final String MEDIA_TYPE = "application/octet-stream";

  private final Shelf shelf;
  private final Workers workers;
  private final LayerSizes sizes;
  private final Function<Name, Download> downloads;
  private final Clock clock;
  private final Map<Digest, Fill> fills = new HashMap<>();
  private final SingleFlight<Name, Optional<Entry>> confirmations = new SingleFlight<>();

  /** The answer to a HEAD. */
  record Size(long bytes, Outcome outcome) {}

  Blobs(
      Shelf shelf,
      Workers workers,
      LayerSizes sizes,
      Function<Name, Download> downloads,
      Clock clock) {
    this.shelf = shelf;
    this.workers = workers;
    this.sizes = sizes;
    this.downloads = downloads;
    this.clock = clock;
  }

  CompletableFuture<Blob> get(Name name) {
    return onDisk(() -> find(name, shelf.entry(name)));
  }

  /** Fetches nothing, unless the upstream tells the size in no other way. */
  CompletableFuture<Size> size(Name name) {
    return onDisk(
        () -> {
          Optional<Blob> stored = shelf.entry(name).flatMap(this::stored);
          return stored.isPresent()
              ? completedFuture(sizeOf(stored.get()))
              : confirm(name)
                  .thenCompose(
                      entry ->
                          entry.isPresent()
                              ? completedFuture(new Size(entry.get().size(), Outcome.MISS))
                              : get(name).thenApply(Blobs::sizeOf));
        });
  }

  private static Size sizeOf(Blob blob) {
    try (blob) {
      return new Size(blob.size(), blob.outcome());
    }
  }

  /** With an {@code entry}, the upstream is known to have the blob under this name. */
  private CompletableFuture<Blob> find(Name name, Optional<Entry> entry) {
    Digest digest = name.digest().orElseThrow();
    synchronized (fills) {
      // A fill leaves the map after its blob has entered the cache, so one of them has it.
      Optional<Blob> stored = entry.flatMap(this::stored);
      Fill running = fills.get(digest);
      if (stored.isPresent()) {
        return completedFuture(stored.get());
      } else if (running != null && running.name().equals(name)) {
        return running.follow(Outcome.HIT, workers);
      } else if (running != null && entry.isPresent()) {
        // What the upstream says under the other name has no bearing on this one.
        return running.follow(Outcome.HIT, workers).exceptionallyCompose(failure -> fetch(name));
      } else if (entry.isPresent() || (running == null && shelf.cache().sizeOf(digest).isEmpty())) {
        return fetch(name);
      }
    }
    return confirm(name)
        .thenCompose(
            confirmed -> confirmed.isPresent() ? onDisk(() -> find(name, confirmed)) : fetch(name));
  }

  private Optional<Blob> stored(Entry entry) {
    return shelf
        .cache()
        .file(entry)
        .map(file -> new StoredBlob(file, entry.size(), workers.disk()));
  }

  /** Empty if the upstream has the blob and does not say how large it is. */
  private CompletableFuture<Optional<Entry>> confirm(Name name) {
    return confirmations.run(
        name,
        workers.lookups(),
        () ->
            downloads.apply(name).confirm().or(() -> sizes.of(name)).map(size -> link(name, size)));
  }

  private Entry link(Name name, long size) {
    var entry = new Entry(name.digest().orElseThrow(), size, MEDIA_TYPE, clock.instant());
    shelf.link(name, entry);
    return entry;
  }

  private CompletableFuture<Blob> fetch(Name name) {
    Digest digest = name.digest().orElseThrow();
    var fill = new Fill(name, downloads.apply(name), shelf);
    CompletableFuture<Blob> blob = fill.follow(Outcome.MISS, workers);
    synchronized (fills) {
      fills.putIfAbsent(digest, fill);
    }
    var unused =
        Threads.supply(
                workers.fills(), () -> fill.run(sizes.of(name)).map(size -> link(name, size)))
            .whenComplete(
                (entry, failure) -> {
                  synchronized (fills) {
                    fills.remove(digest, fill);
                  }
                  if (failure != null) {
                    fill.fail(failure);
                  }
                  fill.release();
                });
    return blob;
  }

  private <T> CompletableFuture<T> onDisk(Supplier<CompletableFuture<T>> step) {
    return completedFuture(step).thenComposeAsync(Supplier::get, workers.disk());
  }
}
