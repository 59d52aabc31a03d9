package io.moorgate.lifecycle;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * The folder in which Distribution 2.8 or 3 keeps its images. Content lies once under {@code
 * blobs}, and a repository has a {@link Link} to each piece that it offers.
 */
final class ImageFolder {
  /**
   * What a repository links to.
   *
   * @param manifests by the digest that a client asks for, as the layers are
   */
  record StoredRepository(
      String name, List<Link> tags, Map<String, Link> manifests, Map<String, Link> layers) {}

  private final Path blobs;
  private final Path repositories;

  ImageFolder(Path root) {
    this.blobs = root.resolve("docker/registry/v2/blobs");
    this.repositories = root.resolve("docker/registry/v2/repositories");
  }

  /** The folder of each blob, by its digest. */
  Map<String, Path> blobs() throws IOException {
    Map<String, Path> found = new HashMap<>();
    for (Path algorithm : foldersIn(blobs)) {
      for (Path shard : foldersIn(algorithm)) {
        for (Path blob : foldersIn(shard)) {
          found.put(algorithm.getFileName() + ":" + blob.getFileName(), blob);
        }
      }
    }
    found.keySet().removeIf(name -> !Link.isDigest(name));
    if (!found.isEmpty() && !Files.isDirectory(repositories)) {
      throw new IOException("there are blobs, but " + repositories + " is missing");
    }
    return found;
  }

  /** Where the content with this well-formed digest is. */
  Path content(String digest) {
    String[] parts = digest.split(":", 2);
    return blobs.resolve(Path.of(parts[0], parts[1].substring(0, 2), parts[1], "data"));
  }

  List<StoredRepository> repositories() throws IOException {
    List<StoredRepository> found = new ArrayList<>();
    findRepositories(repositories, found);
    return found;
  }

  /** No part of a name starts with an underscore, and each folder of a repository's own does. */
  private void findRepositories(Path folder, List<StoredRepository> found) throws IOException {
    boolean isRepository = false;
    for (Path entry : foldersIn(folder)) {
      if (entry.getFileName().toString().startsWith("_")) {
        isRepository = true;
      } else {
        findRepositories(entry, found);
      }
    }
    if (isRepository) {
      found.add(read(folder));
    }
  }

  private StoredRepository read(Path folder) throws IOException {
    List<Link> tags = new ArrayList<>();
    for (Path tag : foldersIn(folder.resolve("_manifests/tags"))) {
      Link.in(tag.resolve("current")).ifPresent(tags::add);
    }
    return new StoredRepository(
        repositories.relativize(folder).toString(),
        tags,
        links(folder.resolve("_manifests/revisions")),
        links(folder.resolve("_layers")));
  }

  private static Map<String, Link> links(Path folder) throws IOException {
    Map<String, Link> found = new HashMap<>();
    for (Path algorithm : foldersIn(folder)) {
      for (Path entry : foldersIn(algorithm)) {
        String digest = algorithm.getFileName() + ":" + entry.getFileName();
        Link.in(entry).ifPresent(link -> found.put(digest, link));
      }
    }
    return found;
  }

  /** A folder that cannot be read is never taken for an empty one: its images would be lost. */
  private static List<Path> foldersIn(Path folder) throws IOException {
    try (Stream<Path> entries = Files.list(folder)) {
      return entries.filter(entry -> !Files.isRegularFile(entry)).toList();
    } catch (NoSuchFileException e) {
      if (Files.isSymbolicLink(folder) && !Files.exists(folder)) {
        throw new IOException(folder + " is a link that leads nowhere");
      }
      return List.of();
    } catch (UncheckedIOException e) {
      throw e.getCause();
    }
  }
}
