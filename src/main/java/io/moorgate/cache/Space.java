package io.moorgate.cache;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Optional;
import java.util.Queue;

/** The room that one cache has on disk. When that runs out, the file used longest ago goes. */
final class Space {
  private static final int BLOCK = 4096;

  private final Path incoming;
  private final List<Path> folders;

  /** The stalest files at the last count, so that not every eviction needs a count of its own. */
  private Queue<Census.Item> stalest = new ArrayDeque<>();

  private boolean counted;
  private long drafts;
  private long claimed;
  private volatile long stored;
  private volatile long limit;

  Space(Path incoming, List<Path> folders) {
    this.incoming = incoming;
    this.folders = folders;
  }

  /** A small file takes a whole block. */
  static long onDisk(long size) {
    return (size + BLOCK - 1) / BLOCK * BLOCK;
  }

  long used() {
    return stored;
  }

  long limit() {
    return limit;
  }

  void limitTo(long bytes) {
    limit = bytes;
  }

  /** A name for a draft. */
  synchronized Path newFile() throws IOException {
    if (!counted) {
      count();
    }
    if (!Files.isDirectory(incoming)) {
      Files.createDirectories(
          incoming,
          PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------")));
    }
    return incoming.resolve(Long.toString(++drafts));
  }

  synchronized void claim(long bytes) throws IOException {
    if (claimed + bytes > limit) {
      throw new IOException("what is being fetched fills `maxSize`");
    }
    shrinkTo(limit - claimed - bytes);
    claimed += bytes;
  }

  synchronized void release(long bytes) {
    claimed -= bytes;
  }

  /** Gives a draft, which has claimed so many bytes, its place. */
  synchronized void admit(Path draft, Path target, long bytes) throws IOException {
    long replaced = onDisk(target.toFile().length());
    Files.createDirectories(requireNonNull(target.getParent()));
    Files.move(draft, target, StandardCopyOption.ATOMIC_MOVE);
    claimed -= bytes;
    stored += bytes - replaced;
  }

  synchronized void delete(Path file) throws IOException {
    long bytes = onDisk(file.toFile().length());
    if (Files.deleteIfExists(file)) {
      stored -= bytes;
    }
  }

  synchronized Optional<Instant> survey() throws IOException {
    count();
    shrinkTo(Math.max(0, limit - claimed));
    return Optional.ofNullable(stalest.peek()).map(Census.Item::used);
  }

  synchronized void deleteUnusedSince(Instant time) throws IOException {
    while (nextStalest().filter(item -> item.used().isBefore(time)).isPresent()) {
      delete(stalest.remove().file());
    }
  }

  private void shrinkTo(long bytes) throws IOException {
    while (stored > bytes && nextStalest().isPresent()) {
      delete(stalest.remove().file());
    }
  }

  private Optional<Census.Item> nextStalest() throws IOException {
    while (!stalest.isEmpty() && stalest.element().hasChanged()) {
      stalest.remove();
    }
    if (stalest.isEmpty()) {
      count();
    }
    return Optional.ofNullable(stalest.peek());
  }

  private void count() throws IOException {
    if (!counted) {
      // These are the drafts of a process that was killed.
      for (Census.Item left : Census.of(List.of(incoming)).stalest()) {
        Files.deleteIfExists(left.file());
      }
    }
    Census census = Census.of(folders);
    stalest = new ArrayDeque<>(census.stalest());
    stored = census.bytes();
    counted = true;
  }
}
