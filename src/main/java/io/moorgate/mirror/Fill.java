package io.moorgate.mirror;

import static java.util.Objects.requireNonNull;

import io.moorgate.cache.Digest;
import io.moorgate.cache.Draft;
import io.moorgate.oci.Content;
import io.vertx.core.buffer.Buffer;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * The one fetch of a blob into the cache. Clients follow the draft as it grows, each at its own
 * pace, and the fetch goes on whether or not any of them stays.
 */
final class Fill {
  /** Clients wait for the whole of a blob this small, so that a fault can be put in words. */
  private static final long SMALL = 64 << 10;

  private static final long MAX_UNSTATED = 1 << 30;

  private final Name name;
  private final Digest digest;
  private final Download download;
  private final Shelf shelf;
  private final Progress progress = new Progress();
  private final CompletableFuture<Long> size = new CompletableFuture<>();
  private final AtomicBoolean downloadTaken = new AtomicBoolean();
  private final AtomicInteger users = new AtomicInteger(1);
  private volatile @Nullable Draft draft;

  /** Its creator is its first user, and releases it after {@link #run}. */
  Fill(Name name, Download download, Shelf shelf) {
    this.name = name;
    this.digest = name.digest().orElseThrow();
    this.download = download;
    this.shelf = shelf;
  }

  /** Fetches the blob, and returns its size if it is in the cache now. */
  Optional<Long> run(Optional<Long> inManifest) {
    Optional<Long> stated = download.open(inManifest);
    if (stated.orElse(-1L) == 0 && !digest.matches(new byte[0])) {
      throw mismatch();
    }
    stated.filter(bytes -> bytes > SMALL).ifPresent(size::complete);
    try {
      if (stated.orElse(0L) < shelf.cache().maxBytes()) {
        return Optional.of(store(stated));
      }
    } catch (IOException e) {
      shelf.cannotWrite(e);
    }
    if (!progress.end().isDone()) {
      long bytes =
          stated.orElseThrow(
              () ->
                  Trouble.unusable(
                      "the upstream states no size for the blob, and the cache has no room"));
      progress.finish(Progress.Stage.UNCACHED);
      size.complete(bytes);
    }
    return Optional.empty();
  }

  private long store(Optional<Long> stated) throws IOException {
    long limit = stated.orElse(Math.min(MAX_UNSTATED, shelf.cache().maxBytes() / 4));
    Draft file = shelf.cache().draft();
    draft = file;
    MessageDigest hash = digest.newHash();
    var buffer = new byte[Content.BUFFER];
    long written = 0;
    while (written < limit) {
      int count = download.read(written, buffer, (int) Math.min(buffer.length, limit - written));
      if (count < 0) {
        break;
      }
      file.append(ByteBuffer.wrap(buffer, 0, count));
      progress.advance(count);
      hash.update(buffer, 0, count);
      written += count;
    }
    download.close();
    if (!digest.matches(hash)) {
      throw stated.isEmpty() && written == limit
          ? Trouble.unusable(
              "the upstream states no size for the blob, and it does not end within "
                  + limit
                  + " bytes")
          : mismatch();
    }
    // Nobody needs to wait for the disk.
    progress.finish(Progress.Stage.VERIFIED);
    size.complete(written);
    shelf.cache().commit(file, digest);
    return written;
  }

  static Trouble mismatch() {
    return Trouble.unusable("the upstream's blob does not match its digest");
  }

  void fail(Throwable failure) {
    progress.fail(failure);
    size.completeExceptionally(failure);
  }

  Name name() {
    return name;
  }

  Progress progress() {
    return progress;
  }

  /** The blob for one more client. Call it only while the fill has a user. */
  CompletableFuture<Blob> follow(Outcome outcome, Workers workers) {
    users.incrementAndGet();
    return size.<Blob>thenApply(bytes -> new FillingBlob(this, bytes, outcome, workers))
        .whenComplete(
            (blob, failure) -> {
              if (failure != null) {
                release();
              }
            });
  }

  /** Reads bytes that the progress has shown. */
  Buffer read(long position, int count) {
    return Blob.read(requireNonNull(draft).channel(), position, count);
  }

  /** For a client that goes on uncached. The first gets the response that is still open. */
  Download takeDownload() {
    return downloadTaken.getAndSet(true) ? download.again() : download;
  }

  void release() {
    if (users.decrementAndGet() == 0) {
      download.close();
      Optional.ofNullable(draft).ifPresent(Draft::close);
    }
  }
}
