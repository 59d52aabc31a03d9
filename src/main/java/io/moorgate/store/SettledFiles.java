package io.moorgate.store;

import io.moorgate.text.TextFile;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * Spares the reading of large files that only Moorgate writes, and always by a rename. A file is
 * known by its inode, size and time, once that time is too old for another version to share it.
 */
final class SettledFiles {
  /** The coarsest file systems keep times to this. */
  private static final Duration TICK = Duration.ofSeconds(2);

  private record Version(@Nullable Object inode, long size, FileTime time) {}

  private record Known(Version version, ByteBuffer content) {}

  private final Map<Path, Known> known = new ConcurrentHashMap<>();

  ByteBuffer read(Path path) throws IOException {
    BasicFileAttributes file = Files.readAttributes(path, BasicFileAttributes.class);
    var version = new Version(file.fileKey(), file.size(), file.lastModifiedTime());
    Known last = known.get(path);
    if (last != null && last.version.equals(version)) {
      return last.content;
    }
    boolean settled = version.time.toMillis() + TICK.toMillis() < System.currentTimeMillis();
    ByteBuffer read = readAfresh(path);
    // The same buffer again, since those who kept the last one compare it with this.
    ByteBuffer content = last != null && last.content.equals(read) ? last.content : read;
    known.put(path, new Known(settled ? version : new Version(null, -1, version.time), content));
    return content;
  }

  static ByteBuffer readAfresh(Path path) throws IOException {
    try (InputStream in = Files.newInputStream(path)) {
      return StateDocument.content(in.readNBytes(TextFile.MAX_BYTES + 1));
    }
  }
}
