package io.moorgate.mirror;

import io.moorgate.text.Failure;
import io.moorgate.threads.Threads;
import io.vertx.core.buffer.Buffer;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.apache.commons.io.IOUtils;
import org.jspecify.annotations.Nullable;

/** A blob from the cache. Once its file is open, an eviction does it no harm. */
final class StoredBlob implements Blob {
  private final Path file;
  private final long size;
  private final Executor disk;
  private volatile @Nullable FileChannel channel;

  StoredBlob(Path file, long size, Executor disk) {
    this.file = file;
    this.size = size;
    this.disk = disk;
  }

  @Override
  public long size() {
    return size;
  }

  @Override
  public Outcome outcome() {
    return Outcome.HIT;
  }

  @Override
  public Optional<Path> file() {
    return Optional.of(file);
  }

  @Override
  public CompletableFuture<Buffer> read(ByteRange rest, int most) {
    return Threads.supply(disk, () -> Blob.read(open(), rest.start(), rest.atMost(most)));
  }

  private FileChannel open() {
    try {
      FileChannel opened = channel != null ? channel : FileChannel.open(file);
      channel = opened;
      return opened;
    } catch (IOException e) {
      throw Failure.of("cannot read from the cache", e);
    }
  }

  @Override
  public void close() {
    IOUtils.closeQuietly(channel);
  }
}
