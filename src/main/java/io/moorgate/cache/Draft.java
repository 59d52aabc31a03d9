package io.moorgate.cache;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileTime;
import java.time.Clock;
import org.apache.commons.io.IOUtils;

/**
 * A file that is being written. It counts towards the cache's bound, and leaves nothing behind
 * unless it is committed. One thread writes it; any may read it, until it is closed.
 */
public final class Draft implements AutoCloseable {
  private final Space space;
  private final Clock clock;
  private final FileChannel channel;
  private Path file;
  private long size;
  private long claimed;

  Draft(Space space, Clock clock) throws IOException {
    this.space = space;
    this.clock = clock;
    this.file = space.newFile();
    this.channel =
        FileChannel.open(
            file, StandardOpenOption.CREATE_NEW, StandardOpenOption.READ, StandardOpenOption.WRITE);
  }

  /** Evicts what was used longest ago, if these bytes need the room. */
  public void append(ByteBuffer bytes) throws IOException {
    long needed = Space.onDisk(size + bytes.remaining());
    space.claim(needed - claimed);
    claimed = needed;
    while (bytes.hasRemaining()) {
      size += channel.write(bytes, size);
    }
  }

  public FileChannel channel() {
    return channel;
  }

  void sync() throws IOException {
    channel.force(false);
  }

  /** Becomes one more name of a file with the same content, where the file system allows that. */
  boolean share(Path copy) {
    try {
      if (Files.size(copy) != size) {
        return false;
      }
      Path own = file;
      file = Files.createLink(space.newFile(), copy);
      Files.delete(own);
      return true;
    } catch (IOException | UnsupportedOperationException e) {
      return false;
    }
  }

  void moveTo(Path target) throws IOException {
    Files.setLastModifiedTime(file, FileTime.from(clock.instant()));
    space.admit(file, target, claimed);
    claimed = 0;
  }

  @Override
  public void close() {
    IOUtils.closeQuietly(channel);
    space.release(claimed);
    claimed = 0;
    // What cannot be deleted now is at the next start.
    var unused = file.toFile().delete();
  }
}
