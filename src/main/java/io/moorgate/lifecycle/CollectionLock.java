package io.moorgate.lifecycle;

import io.moorgate.os.PrivateFiles;
import io.moorgate.store.DirectoryStore;
import io.moorgate.store.StateSection;
import io.moorgate.text.Failure;
import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;

/**
 * A lock on a file beside the images, by which a collection tells a server to turn pushes away. The
 * system lifts it when the collector ends, however that happens.
 */
public final class CollectionLock {
  /** The byte that keeps collectors apart. */
  private static final long TURN = 0;

  /** The byte that servers try, and so hold for a moment. */
  private static final long NOTICE = 1;

  private final Path file;

  public CollectionLock(Path images) {
    this.file = images.resolve("gc.lock");
  }

  /** Where a state directory has the images, if it has them. */
  public static Path imagesOf(DirectoryStore store) {
    return store.path(StateSection.CONFIG, "registry").resolve("images");
  }

  Closeable take() throws IOException {
    FileChannel channel = PrivateFiles.open(file);
    try {
      if (channel.tryLock(TURN, 1, /* shared= */ false) == null) {
        throw new Failure("another collection is running");
      }
      // Under Compose, the server is another user.
      Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rw-r--r--"));
      channel.lock(NOTICE, 1, /* shared= */ false);
      return channel;
    } catch (IOException | RuntimeException e) {
      channel.close();
      throw e;
    }
  }

  /** Whether another process is collecting. */
  public boolean isTaken() {
    // A process may not hold two locks on one byte.
    synchronized (CollectionLock.class) {
      try (FileChannel channel = FileChannel.open(file)) {
        return channel.tryLock(NOTICE, 1, /* shared= */ true) == null;
      } catch (IOException neverCollected) {
        return false;
      }
    }
  }
}
