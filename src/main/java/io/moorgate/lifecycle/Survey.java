package io.moorgate.lifecycle;

import io.moorgate.lifecycle.ImageFolder.StoredRepository;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * Tells garbage from what is needed, and changes nothing. A manifest that is kept keeps its parts,
 * to any depth, and whatever names it as its subject, such as a signature.
 */
final class Survey {
  private record StoredManifest(StoredRepository repository, Link link) {}

  private final ImageFolder folder;
  private final Map<String, Path> blobs;
  private final List<StoredRepository> repositories;
  private final Map<String, Optional<References>> references = new HashMap<>();
  private final Map<String, List<StoredManifest>> referrers = new HashMap<>();
  private final Deque<StoredManifest> unvisited = new ArrayDeque<>();
  private final Set<Link> keptManifests = new HashSet<>();
  private final Set<String> keptBlobs = new HashSet<>();
  private final SortedSet<String> damaged = new TreeSet<>();

  /**
   * Reads the folder.
   *
   * @param untagged whether a manifest that no tag leads to is garbage
   */
  Survey(ImageFolder folder, boolean untagged) throws IOException {
    this.folder = folder;
    // First, so that a blob that comes later is never taken for one that nothing needs.
    this.blobs = folder.blobs();
    this.repositories = folder.repositories();
    for (StoredRepository repository : repositories) {
      for (Link link : repository.manifests().values()) {
        for (String subject : read(link).map(References::subjects).orElse(List.of())) {
          referrers
              .computeIfAbsent(subject, any -> new ArrayList<>())
              .add(new StoredManifest(repository, link));
        }
      }
    }
    for (StoredRepository repository : repositories) {
      for (Link tag : repository.tags()) {
        keep(repository, tag.target());
        if (!Link.isDigest(tag.target())) {
          keepWhole(repository);
        }
      }
      if (!untagged) {
        repository.manifests().keySet().forEach(digest -> keep(repository, digest));
      }
    }
    while (!unvisited.isEmpty()) {
      visit(unvisited.remove());
    }
  }

  private Optional<References> read(Link manifest) throws IOException {
    String digest = manifest.target();
    if (Link.isDigest(digest) && !references.containsKey(digest)) {
      references.put(digest, References.read(folder.content(digest)));
    }
    return references.getOrDefault(digest, Optional.empty());
  }

  private void visit(StoredManifest manifest) throws IOException {
    Optional<References> found = read(manifest.link);
    if (found.isPresent()) {
      found.get().parts().forEach(part -> keep(manifest.repository, part));
    } else {
      keepWhole(manifest.repository);
    }
  }

  /** Only the repository knows what a digest is: an index may list layers, as BuildKit's does. */
  private void keep(StoredRepository repository, String digest) {
    keepBlob(digest);
    // Under any algorithm but SHA-256, a link leads to another digest than its own.
    Link layer = repository.layers().get(digest);
    if (layer != null) {
      keepBlob(layer.target());
    }
    Link manifest = repository.manifests().get(digest);
    if (manifest != null) {
      keepBlob(manifest.target());
      keep(new StoredManifest(repository, manifest));
    }
  }

  private void keep(StoredManifest manifest) {
    if (keptManifests.add(manifest.link)) {
      unvisited.add(manifest);
    }
  }

  private void keepBlob(String digest) {
    for (Deque<String> left = new ArrayDeque<>(List.of(digest)); !left.isEmpty(); ) {
      String next = left.remove();
      if (keptBlobs.add(next)) {
        for (StoredManifest referrer : referrers.getOrDefault(next, List.of())) {
          keep(referrer);
          left.add(referrer.link.target());
        }
      }
    }
  }

  /** There is no telling what a damaged file needed. */
  private void keepWhole(StoredRepository repository) {
    if (damaged.add(repository.name())) {
      repository.manifests().keySet().forEach(digest -> keep(repository, digest));
      repository.layers().keySet().forEach(digest -> keep(repository, digest));
    }
  }

  /** The repositories that are kept whole, since a tag or a manifest in them cannot be read. */
  SortedSet<String> damaged() {
    return damaged;
  }

  Garbage garbage() {
    List<Garbage.Untagged> manifests = new ArrayList<>();
    List<Link> layers = new ArrayList<>();
    for (StoredRepository repository : repositories) {
      repository.manifests().values().stream()
          .filter(link -> !keptManifests.contains(link))
          .forEach(link -> manifests.add(new Garbage.Untagged(repository, link)));
      repository.layers().values().stream()
          .filter(link -> !keptBlobs.contains(link.target()))
          .forEach(layers::add);
    }
    Map<String, Path> unneeded = new HashMap<>(blobs);
    unneeded.keySet().removeAll(keptBlobs);
    return new Garbage(manifests, layers, Set.copyOf(unneeded.values()));
  }

  /** The links that are needed. */
  List<Link> keptLinks() {
    Stream<Link> layers =
        repositories.stream()
            .flatMap(repository -> repository.layers().values().stream())
            .filter(link -> keptBlobs.contains(link.target()));
    return Stream.concat(keptManifests.stream(), layers).toList();
  }
}
