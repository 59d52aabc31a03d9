package io.moorgate.access;

import io.moorgate.store.StateDocument;
import io.moorgate.store.StateSection;
import io.moorgate.store.Store;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;

/** A store that has told its watcher of a change by the time that {@code update} returns. */
public final class MemoryStore implements Store {
  private final Map<StateSection, StateDocument> documents = new EnumMap<>(StateSection.class);
  private Consumer<List<StateDocument>> listener = all -> {};

  public void write(StateSection section, String file, String text) {
    update(section, document -> document.with(file, text));
  }

  @Override
  public List<StateDocument> read() {
    return documents.values().stream().filter(document -> !document.isEmpty()).toList();
  }

  @Override
  public StateDocument read(StateSection section) {
    return documents.getOrDefault(
        section, new StateDocument(section, section.objectName(), "", Map.of(), List.of()));
  }

  @Override
  public synchronized StateDocument update(
      StateSection section, UnaryOperator<StateDocument> change) {
    documents.put(section, change.apply(read(section)));
    listener.accept(read());
    return read(section);
  }

  @Override
  public void watch(Consumer<List<StateDocument>> listener) {
    this.listener = listener;
  }

  @Override
  public void reportRejected(StateDocument document, String message) {
    throw new AssertionError(message);
  }

  @Override
  public boolean keeps(StateSection section) {
    return true;
  }

  @Override
  public Optional<Path> localFile(StateSection section, String file) {
    return Optional.empty();
  }

  @Override
  public String commandLineOption() {
    throw new UnsupportedOperationException();
  }

  @Override
  public String whyNoConfig() {
    return "the test has written none";
  }

  @Override
  public String commandToPrint(StateSection section, String file) {
    throw new UnsupportedOperationException();
  }

  @Override
  public void close() {}
}
