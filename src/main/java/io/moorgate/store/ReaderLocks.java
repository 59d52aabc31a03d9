package io.moorgate.store;

import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import io.moorgate.os.PrivateFiles;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import org.apache.commons.io.IOUtils;
import org.jspecify.annotations.Nullable;

/**
 * Lets a command wait until each running service has read its change.
 *
 * <p>A service locks one byte of an empty file, at the offset that is the time of its last reading.
 * So once a command can lock all the bytes up to the time of its change, no service is behind. A
 * lock writes nothing, and ends with its process. Where there are no locks, nobody waits.
 */
final class ReaderLocks implements AutoCloseable {
  private static final Duration PATIENCE = Duration.ofSeconds(5);
  private static final Duration PAUSE = Duration.ofMillis(20);

  private final Path file;
  private @Nullable FileChannel channel;
  private @Nullable FileLock held;

  ReaderLocks(Path file) {
    this.file = file;
  }

  /** Says that this process follows the state, and has read none of it yet. */
  synchronized void join() {
    try {
      PrivateFiles.open(file).close();
      channel = FileChannel.open(file, READ);
      haveRead(0);
    } catch (IOException e) {
      // The directory is read-only here.
    }
  }

  /** Says that all that was written before this time is in force. */
  synchronized void haveRead(long millis) {
    try {
      FileLock next = channel == null ? null : channel.tryLock(millis, 1, true);
      if (next != null) {
        FileLock last = held;
        held = next;
        if (last != null) {
          last.release();
        }
      }
    } catch (IOException | OverlappingFileLockException e) {
      // The last lock stands, and a command waits a little longer.
    }
  }

  /** Returns once every service has read what was written up to now, or after a few seconds. */
  void await() {
    long now = System.currentTimeMillis();
    long start = System.nanoTime();
    try (FileChannel probe = FileChannel.open(file, WRITE)) {
      while (!isFree(probe, now + 1) && System.nanoTime() - start < PATIENCE.toNanos()) {
        LockSupport.parkNanos(PAUSE.toNanos());
      }
    } catch (IOException e) {
      // No service has ever run here.
    }
  }

  private static boolean isFree(FileChannel probe, long length) throws IOException {
    try (FileLock lock = probe.tryLock(0, length, false)) {
      return lock != null;
    } catch (OverlappingFileLockException heldInThisProcess) {
      return false;
    }
  }

  @Override
  public synchronized void close() {
    IOUtils.closeQuietly(channel);
    channel = null;
    held = null;
  }
}
