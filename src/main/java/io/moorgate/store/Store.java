package io.moorgate.store;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;

/** Where the state lives. Every method fails with a {@link Failure} that a user can act on. */
public interface Store extends AutoCloseable {
  /** Every document that exists, with each section's own before any further ones. */
  List<StateDocument> read();

  /** A section's own document, which is empty if it does not exist. */
  StateDocument read(StateSection section);

  /**
   * Changes a section's own document, all or nothing, losing no change that another writer makes
   * meanwhile. {@code change} may be called more than once.
   *
   * @return the document as it now stands
   */
  StateDocument update(StateSection section, UnaryOperator<StateDocument> change);

  /** The same for the document that holds this file, where a section has several of its own. */
  default StateDocument update(
      StateSection section, String file, UnaryOperator<StateDocument> change) {
    return update(section, change);
  }

  /** Hands every document to {@code listener} soon after each change, until the store is closed. */
  void watch(Consumer<List<StateDocument>> listener);

  /**
   * Waits, for a few seconds at most, until the services that watch this store have read what was
   * written. A cluster tells its watchers at once, so there is nothing to wait for.
   */
  default void awaitWatchers() {}

  /** Tells operators, where the store has a way to, that an edit was not taken. */
  void reportRejected(StateDocument document, String message);

  /** Whether a section has a place here. What only namespaces need has none in a directory. */
  boolean keeps(StateSection section);

  /** Where another program on this machine finds one file, if it can. */
  Optional<Path> localFile(StateSection section, String file);

  /** A shell command that prints one file. */
  String commandToPrint(StateSection section, String file);

  /** The option that points a command at this store, as it is typed in a shell. */
  String commandLineOption();

  /** What to tell someone who finds no config here. */
  String whyNoConfig();

  @Override
  void close();
}
