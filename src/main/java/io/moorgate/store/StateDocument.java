package io.moorgate.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.moorgate.text.Failure;
import io.moorgate.text.Fault;
import io.moorgate.text.InvalidFile;
import io.moorgate.text.TextFile;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The files of one Secret, ConfigMap or folder, as they were read.
 *
 * @param name the name of the object in a cluster
 * @param prefix what goes before a file's name in a message
 * @param files read-only buffers, which compare by content
 * @param unreadable why some files are not among them
 */
public record StateDocument(
    StateSection section,
    String name,
    String prefix,
    Map<String, ByteBuffer> files,
    List<Fault> unreadable) {

  private static final String VERSION_FILE = "version";
  private static final String VERSION = "1";

  public StateDocument {
    files = Map.copyOf(files);
    unreadable = List.copyOf(unreadable);
  }

  public boolean isEmpty() {
    return files.isEmpty() && unreadable.isEmpty();
  }

  /** A file's text, if it is there. */
  public Optional<TextFile> text(String file) {
    InvalidFile.throwIfAny(unreadable);
    return files.containsKey(file)
        ? Optional.of(TextFile.decode(prefix + file, bytes(file)))
        : Optional.empty();
  }

  public TextFile require(String file) {
    return text(file).orElseThrow(() -> new InvalidFile(prefix + file, 1, "the file is missing"));
  }

  byte[] bytes(String file) {
    ByteBuffer content = requireNonNull(files.get(file)).duplicate();
    var bytes = new byte[content.remaining()];
    content.get(bytes);
    return bytes;
  }

  static ByteBuffer content(byte[] bytes) {
    return ByteBuffer.wrap(bytes).asReadOnlyBuffer();
  }

  public StateDocument with(String file, String text) {
    byte[] bytes = text.getBytes(UTF_8);
    if (bytes.length > TextFile.MAX_BYTES) {
      throw new Failure(
          prefix + file + " would be larger than " + (TextFile.MAX_BYTES >> 20) + " MiB");
    }
    Map<String, ByteBuffer> changed = new HashMap<>(files);
    changed.put(file, content(bytes));
    return new StateDocument(section, name, prefix, changed, unreadable);
  }

  public StateDocument without(String file) {
    Map<String, ByteBuffer> changed = new HashMap<>(files);
    changed.remove(file);
    return new StateDocument(section, name, prefix, changed, unreadable);
  }

  /** A document for each of its files, or itself if one cannot be read. */
  Stream<StateDocument> byFile() {
    return unreadable.isEmpty()
        ? files.entrySet().stream()
            .map(
                file ->
                    new StateDocument(
                        section,
                        section.objectNameFor(file.getKey()),
                        prefix,
                        Map.ofEntries(file),
                        List.of()))
        : Stream.of(this);
  }

  /** Marks a format of Moorgate's own with its version. */
  StateDocument versioned() {
    return with(VERSION_FILE, VERSION + "\n");
  }

  /** Refuses a format that a later release wrote. */
  StateDocument checkVersion() {
    TextFile file = require(VERSION_FILE);
    if (!file.text().strip().equals(VERSION)) {
      throw new InvalidFile(
          file.name(), 1, "this release reads format " + VERSION + " only; upgrade Moorgate");
    }
    return this;
  }

  @Override
  public String toString() {
    return name;
  }
}
