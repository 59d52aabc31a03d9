package io.moorgate.access;

import io.moorgate.store.Document;
import io.moorgate.store.Part;
import io.moorgate.store.Store;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;

/** A store that has told its watcher of a change by the time that {@code update} returns. */
final class MemoryStore implements Store {
  private final Map<Part, Document> documents = new EnumMap<>(Part.class);
  private Consumer<List<Document>> listener = all -> {};

  void write(Part part, String file, String text) {
    update(part, document -> document.with(file, text));
  }

  @Override
  public List<Document> read() {
    return documents.values().stream().filter(document -> !document.isEmpty()).toList();
  }

  @Override
  public Document read(Part part) {
    return documents.getOrDefault(
        part, new Document(part, part.objectName(), "", Map.of(), List.of()));
  }

  @Override
  public Document update(Part part, UnaryOperator<Document> change) {
    documents.put(part, change.apply(read(part)));
    listener.accept(read());
    return read(part);
  }

  @Override
  public void watch(Consumer<List<Document>> listener) {
    this.listener = listener;
  }

  @Override
  public void reportRejected(Document document, String message) {
    throw new AssertionError(message);
  }

  @Override
  public String commandToPrint(Part part, String file) {
    throw new UnsupportedOperationException();
  }

  @Override
  public void close() {}
}
