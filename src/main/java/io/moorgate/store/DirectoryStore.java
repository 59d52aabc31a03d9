package io.moorgate.store;

import io.moorgate.os.PrivateFiles;
import io.moorgate.text.Failure;
import io.moorgate.text.Fault;
import io.moorgate.text.InvalidFile;
import io.moorgate.text.Quote;
import io.moorgate.threads.Periodic;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * State in a directory.
 *
 * <p>A change to several files is first made whole in a journal folder, so one that is cut short is
 * finished by whoever comes next. Changes are found by reading, not by file events, which miss
 * symlink swaps and network file systems.
 */
public final class DirectoryStore implements Store {
  private static final Duration POLL = Duration.ofMillis(300);

  /** Marks, in a journal, the copy of a file as it was before the change. */
  private static final String OLD = ".old";

  /** A file lock belongs to the whole process, so its threads take turns first. */
  private static final Object WRITERS = new Object();

  private final Path root;
  private final ReaderLocks readers;
  private final SettledFiles people = new SettledFiles();
  private final List<Periodic> watchers = new CopyOnWriteArrayList<>();

  public DirectoryStore(Path root) {
    this.root = root;
    this.readers = new ReaderLocks(root.resolve(".readers"));
  }

  public Path path(StateSection section, String file) {
    return root.resolve(section.folder()).resolve(file);
  }

  /** Refuses a path that is missing, or a directory that holds only other things. */
  public void requireState() {
    if (read().isEmpty()) {
      try (Stream<Path> files = Files.list(root)) {
        if (files.anyMatch(file -> !file.getFileName().toString().startsWith("."))) {
          throw new Failure(root + " holds no state of Moorgate's; is it the right directory?");
        }
      } catch (NoSuchFileException e) {
        throw new Failure("there is no directory " + root, e);
      } catch (IOException e) {
        throw Failure.of("cannot read " + root, e);
      }
    }
  }

  @Override
  public List<StateDocument> read() {
    return Stream.of(StateSection.values())
        .map(this::read)
        .filter(document -> !document.isEmpty())
        .toList();
  }

  @Override
  public StateDocument read(StateSection section) {
    if (Files.exists(root) && !Files.isDirectory(root)) {
      throw new Failure(root + " is not a directory");
    }
    // Two equal readings show that no writer was halfway through.
    StateDocument previous = null;
    for (int attempt = 0; ; attempt++) {
      if (Files.exists(journal(section)) && Files.isWritable(root)) {
        update(section, UnaryOperator.identity());
      }
      StateDocument current = readFiles(section, root.resolve(section.folder()), "");
      if (current.equals(previous) || attempt == 10) {
        return current;
      }
      previous = current;
    }
  }

  private StateDocument readFiles(StateSection section, Path folder, String suffix) {
    String prefix = section.folder().isEmpty() ? "" : section.folder() + "/";
    Map<String, ByteBuffer> files = new HashMap<>();
    List<Fault> unreadable = new ArrayList<>();
    for (String file : section.files()) {
      Path path = folder.resolve(file + suffix);
      if (Files.notExists(path)) {
        continue;
      }
      try {
        files.put(
            file,
            section == StateSection.PEOPLE ? people.read(path) : SettledFiles.readAfresh(path));
      } catch (NoSuchFileException justRemoved) {
        // It counts as absent.
      } catch (IOException e) {
        unreadable.add(new Fault(prefix + file, 1, "cannot read it: " + Failure.explain(e)));
      }
    }
    return new StateDocument(section, section.objectName(), prefix, files, unreadable);
  }

  @Override
  public StateDocument update(StateSection section, UnaryOperator<StateDocument> change) {
    synchronized (WRITERS) {
      try (FileChannel lock = openLock();
          FileLock unused = lock.lock()) {
        finishJournal(section);
        StateDocument before = readWhole(section, root.resolve(section.folder()), "");
        StateDocument after = change.apply(before);
        List<String> changed = changedFiles(before, after);
        if (changed.size() > 1) {
          writeJournal(before, after);
          finishJournal(section);
        } else if (!changed.isEmpty()) {
          write(after, changed.get(0));
        }
        return after;
      } catch (IOException e) {
        throw Failure.of("cannot write to " + root, e);
      }
    }
  }

  private FileChannel openLock() throws IOException {
    PrivateFiles.createOwnFolder(root);
    return PrivateFiles.open(root.resolve(".lock"));
  }

  private Path journal(StateSection section) {
    return root.resolve("." + section.objectName() + ".next");
  }

  private Path scratch() {
    return root.resolve(".scratch");
  }

  /** Takes all the room that the change needs, so that a full disk stops it before it counts. */
  private void writeJournal(StateDocument before, StateDocument after) throws IOException {
    List<String> changed = changedFiles(before, after);
    try {
      for (String file : changed) {
        if (before.files().containsKey(file)) {
          PrivateFiles.replace(scratch().resolve(file + OLD), before.bytes(file), false);
        }
        if (after.files().containsKey(file)) {
          PrivateFiles.replace(scratch().resolve(file), after.bytes(file), false);
          PrivateFiles.draft(path(after.section(), file), after.bytes(file), isPublic(file));
        }
      }
      PrivateFiles.rename(scratch(), journal(after.section()));
    } catch (IOException e) {
      PrivateFiles.deleteFolder(scratch());
      for (String file : changed) {
        PrivateFiles.discardDraft(path(after.section(), file));
      }
      throw e;
    }
  }

  private void finishJournal(StateSection section) throws IOException {
    if (Files.exists(journal(section))) {
      StateDocument before = readWhole(section, journal(section), OLD);
      StateDocument after = readWhole(section, journal(section), "");
      StateDocument current = readWhole(section, root.resolve(section.folder()), "");
      for (String file : changedFiles(before, after)) {
        // Otherwise it is done already, or someone has since put their own file there.
        if (Objects.equals(current.files().get(file), before.files().get(file))) {
          write(after, file);
        }
      }
      PrivateFiles.deleteFolder(scratch());
      PrivateFiles.rename(journal(section), scratch());
    }
    PrivateFiles.deleteFolder(scratch());
  }

  private StateDocument readWhole(StateSection section, Path folder, String suffix) {
    StateDocument document = readFiles(section, folder, suffix);
    InvalidFile.throwIfAny(document.unreadable());
    return document;
  }

  private void write(StateDocument document, String file) throws IOException {
    Path path = path(document.section(), file);
    if (document.files().containsKey(file)) {
      PrivateFiles.replace(path, document.bytes(file), isPublic(file));
    } else {
      PrivateFiles.delete(path);
    }
  }

  private static boolean isPublic(String file) {
    return file.endsWith(".crt");
  }

  private static List<String> changedFiles(StateDocument before, StateDocument after) {
    return after.section().files().stream()
        .filter(file -> !Objects.equals(before.files().get(file), after.files().get(file)))
        .toList();
  }

  @Override
  public void watch(Consumer<List<StateDocument>> listener) {
    var watcher = new Periodic("read the state", POLL, new Poll(listener));
    if (watchers.isEmpty() && Files.isDirectory(root)) {
      readers.join();
    }
    watchers.add(watcher);
    watcher.start();
  }

  @Override
  public void awaitWatchers() {
    readers.await();
  }

  /**
   * An editor may empty a file before it fills it, and half a config can grant more than the whole.
   * So a new version of a document counts only once it has stood for a whole interval.
   */
  private final class Poll implements Runnable {
    private final Consumer<List<StateDocument>> listener;
    private final Map<StateSection, StateDocument> seen = new EnumMap<>(StateSection.class);
    private final Map<StateSection, StateDocument> settled = new EnumMap<>(StateSection.class);

    Poll(Consumer<List<StateDocument>> listener) {
      this.listener = listener;
    }

    @Override
    public void run() {
      long start = System.currentTimeMillis();
      boolean changed = false;
      boolean steady = true;
      for (StateSection section : StateSection.values()) {
        StateDocument current = read(section);
        if (current.equals(seen.put(section, current))) {
          changed |= !current.equals(settled.put(section, current));
        } else {
          steady = false;
        }
      }
      if (changed && settled.size() == StateSection.values().length) {
        listener.accept(settled.values().stream().filter(document -> !document.isEmpty()).toList());
      }
      if (steady) {
        readers.haveRead(start);
      }
    }
  }

  @Override
  public void reportRejected(StateDocument document, String message) {
    // A directory has only the log.
  }

  @Override
  public boolean keeps(StateSection section) {
    return !section.files().isEmpty();
  }

  @Override
  public Optional<Path> localFile(StateSection section, String file) {
    return Optional.of(path(section, file).toAbsolutePath());
  }

  @Override
  public String commandLineOption() {
    return "--dir " + Quote.shell(root.toString());
  }

  @Override
  public String whyNoConfig() {
    return "there is no such file in " + this + "; `moorgate serve` writes one";
  }

  @Override
  public String commandToPrint(StateSection section, String file) {
    return "cat " + Quote.shell(path(section, file).toString());
  }

  @Override
  public void close() {
    watchers.forEach(Periodic::close);
    readers.close();
  }

  @Override
  public String toString() {
    return root.toString();
  }
}
