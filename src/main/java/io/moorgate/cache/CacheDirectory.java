package io.moorgate.cache;

import io.moorgate.text.Failure;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Clock;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.commons.io.IOUtils;

/** The folder that holds a cache for each upstream. One process has it at a time. */
public final class CacheDirectory implements AutoCloseable {
  private final Path root;
  private final FileChannel lock;
  private final Clock clock;
  private final Map<String, Cache> caches = new ConcurrentHashMap<>();

  private CacheDirectory(Path root, FileChannel lock, Clock clock) {
    this.root = root;
    this.lock = lock;
    this.clock = clock;
  }

  /**
   * Creates the folder if it is missing.
   *
   * @throws Failure if it cannot be written to, or another process has it
   */
  public static CacheDirectory open(Path root, Clock clock) {
    try {
      Path file = Files.createDirectories(root).resolve("lock");
      var lock = FileChannel.open(file, StandardOpenOption.CREATE, StandardOpenOption.WRITE);
      if (lock.tryLock() == null) {
        lock.close();
        throw new Failure("another process uses the cache " + root + "; give each its own");
      }
      return new CacheDirectory(root.toAbsolutePath(), lock, clock);
    } catch (FileAlreadyExistsException e) {
      throw new Failure("cannot keep a cache in " + root + ": it is not a folder", e);
    } catch (IOException e) {
      throw Failure.of("cannot keep a cache in " + root, e);
    }
  }

  /** The cache in the folder of this name, with this bound from now on. It touches no file. */
  public Cache cache(String name, long maxBytes) {
    Cache cache = caches.computeIfAbsent(name, key -> new Cache(root.resolve(key), this, clock));
    cache.limitTo(maxBytes);
    return cache;
  }

  /** The files in which any of the caches holds this content. */
  List<Path> copiesOf(Digest digest) {
    return caches.values().stream()
        .map(cache -> cache.fileOf(digest))
        .filter(Files::exists)
        .toList();
  }

  @Override
  public void close() {
    IOUtils.closeQuietly(lock);
  }
}
