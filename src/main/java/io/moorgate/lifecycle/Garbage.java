package io.moorgate.lifecycle;

import static java.util.stream.Collectors.toSet;

import io.moorgate.lifecycle.ImageFolder.StoredRepository;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.commons.io.file.PathUtils;

/**
 * What a {@link Survey} found that nothing needs.
 *
 * @param blobs the folder of each
 */
record Garbage(List<Untagged> manifests, List<Link> layers, Set<Path> blobs) {
  /** A manifest that no tag leads to. */
  record Untagged(StoredRepository repository, Link link) {
    /** Each tag remembers the manifests that it has pointed to. */
    private Stream<Path> folders() {
      Path name = link.folder().getName(link.folder().getNameCount() - 1);
      Path algorithm = link.folder().getName(link.folder().getNameCount() - 2);
      Stream<Path> history =
          repository.tags().stream()
              .map(tag -> tag.folder().resolveSibling("index").resolve(algorithm).resolve(name));
      return Stream.concat(history, Stream.of(link.folder()));
    }

    @Override
    public String toString() {
      return repository.name() + "@" + link.target();
    }
  }

  boolean isEmpty() {
    return manifests.isEmpty() && layers.isEmpty() && blobs.isEmpty();
  }

  List<Link> links() {
    return Stream.concat(manifests.stream().map(Untagged::link), layers.stream()).toList();
  }

  /** The part of this that was garbage earlier too. */
  Garbage alsoIn(Garbage earlier) {
    Set<Path> folders = earlier.links().stream().map(Link::folder).collect(toSet());
    return new Garbage(
        manifests.stream().filter(manifest -> folders.contains(manifest.link.folder())).toList(),
        layers.stream().filter(link -> folders.contains(link.folder())).toList(),
        blobs.stream().filter(earlier.blobs::contains).collect(toSet()));
  }

  long bytes() {
    return blobs.stream().mapToLong(blob -> blob.resolve("data").toFile().length()).sum();
  }

  /** Links go before content, so that an interruption leaves none that leads nowhere. */
  void delete() throws IOException {
    for (Untagged manifest : manifests) {
      delete(manifest.folders().toList());
    }
    delete(layers.stream().map(Link::folder).toList());
    delete(List.copyOf(blobs));
  }

  private static void delete(List<Path> folders) throws IOException {
    for (Path folder : folders) {
      if (Files.exists(folder)) {
        PathUtils.delete(folder);
      }
    }
  }
}
