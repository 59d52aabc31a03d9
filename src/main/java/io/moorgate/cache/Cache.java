package io.moorgate.cache;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Clock;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;

/**
 * One upstream's content and names. A file appears whole, by a rename, and its time of modification
 * is that of its last use. Any file may vanish at any moment; what cannot be read is a miss.
 */
public final class Cache {
  private final Path blobs;
  private final Path names;
  private final CacheDirectory directory;
  private final Clock clock;
  private final Space space;

  Cache(Path home, CacheDirectory directory, Clock clock) {
    this.blobs = home.resolve("blobs");
    this.names = home.resolve("names");
    this.directory = directory;
    this.clock = clock;
    this.space = new Space(home.resolve("incoming"), List.of(blobs, names));
  }

  /** What a name stands for, whether or not that content is still here. Counts as a use. */
  public Optional<Entry> lookUp(String name) {
    Path file = fileOf(name);
    try {
      return Entry.parse(Files.readString(file)).filter(entry -> touch(file));
    } catch (IOException e) {
      return Optional.empty();
    }
  }

  public void link(String name, Entry entry) throws IOException {
    // A name is not synced: one that a crash cuts short does not parse.
    try (Draft draft = draft()) {
      draft.append(ByteBuffer.wrap(entry.line().getBytes(UTF_8)));
      draft.moveTo(fileOf(name));
    }
  }

  public void unlink(String name) throws IOException {
    space.delete(fileOf(name));
  }

  /** The size of this content, if it is here. */
  public OptionalLong sizeOf(Digest digest) {
    try {
      return OptionalLong.of(Files.size(fileOf(digest)));
    } catch (IOException e) {
      return OptionalLong.empty();
    }
  }

  /** The file with an entry's content. Counts as a use. */
  public Optional<Path> file(Entry entry) {
    return Optional.of(fileOf(entry.digest()))
        .filter(file -> sizeOf(entry.digest()).orElse(-1) == entry.size() && touch(file));
  }

  /** The same for content that is small enough to hold, and so to verify again. */
  public Optional<byte[]> read(Entry entry) {
    Path file = fileOf(entry.digest());
    try {
      return Optional.of(Files.readAllBytes(file))
          .filter(bytes -> entry.digest().matches(bytes) && touch(file));
    } catch (IOException e) {
      return Optional.empty();
    }
  }

  public void write(Digest digest, byte[] content) throws IOException {
    try (Draft draft = draft()) {
      draft.append(ByteBuffer.wrap(content));
      commit(draft, digest);
    }
  }

  public Draft draft() throws IOException {
    return new Draft(space, clock);
  }

  /**
   * Keeps a draft that the caller has verified. Content that another upstream has sent too is
   * stored once, though each has had to send it: a mere claim would open another's private layer.
   */
  public void commit(Draft draft, Digest digest) throws IOException {
    Path target = fileOf(digest);
    if (directory.copiesOf(digest).stream()
        .filter(copy -> !copy.equals(target))
        .noneMatch(draft::share)) {
      draft.sync();
    }
    draft.moveTo(target);
  }

  public long maxBytes() {
    return space.limit();
  }

  /** What the files take, as last counted and tracked since. */
  public long bytes() {
    return space.used();
  }

  /** Counts the files afresh, shrinks to the bound, and tells when the stalest was last used. */
  public Optional<Instant> survey() throws IOException {
    return space.survey();
  }

  public void deleteUnusedSince(Instant time) throws IOException {
    space.deleteUnusedSince(time);
  }

  void limitTo(long maxBytes) {
    space.limitTo(maxBytes);
  }

  Path fileOf(Digest digest) {
    return digest.under(blobs);
  }

  /** A name may be longer than a file's, and differ from another by case alone. */
  private Path fileOf(String name) {
    return Digest.of(name.getBytes(UTF_8)).under(names);
  }

  /** False if the file has gone. One that cannot be marked, as on a broken disk, still serves. */
  private boolean touch(Path file) {
    try {
      Files.setLastModifiedTime(file, FileTime.from(clock.instant()));
      return true;
    } catch (IOException e) {
      return Files.exists(file);
    }
  }
}
