package io.moorgate.cache;

import java.io.IOException;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Queue;

/**
 * A count of the files under some folders, in memory that does not grow with their number.
 *
 * @param stalest some thousands of those that were used longest ago, in that order
 */
record Census(long bytes, List<Item> stalest) {
  private static final int KEPT = 4096;

  /** A file, and its last use when it was counted. */
  record Item(Path file, Instant used) {
    /** Whether it has been used or deleted since. */
    boolean hasChanged() {
      try {
        return !Files.getLastModifiedTime(file).toInstant().equals(used);
      } catch (IOException e) {
        return true;
      }
    }
  }

  static Census of(List<Path> folders) throws IOException {
    var walk = new Walk();
    for (Path folder : folders) {
      Files.walkFileTree(folder, walk);
    }
    return new Census(
        walk.bytes, walk.kept.stream().sorted(Comparator.comparing(Item::used)).toList());
  }

  private static final class Walk extends SimpleFileVisitor<Path> {
    final Queue<Item> kept = new PriorityQueue<>(Comparator.comparing(Item::used).reversed());
    long bytes;

    @Override
    public FileVisitResult visitFile(Path file, BasicFileAttributes attributes) {
      bytes += Space.onDisk(attributes.size());
      kept.add(new Item(file, attributes.lastModifiedTime().toInstant()));
      if (kept.size() > KEPT) {
        kept.remove();
      }
      return FileVisitResult.CONTINUE;
    }

    @Override
    public FileVisitResult visitFileFailed(Path file, IOException failure) throws IOException {
      if (failure instanceof NoSuchFileException) {
        return FileVisitResult.CONTINUE;
      }
      throw failure;
    }
  }
}
