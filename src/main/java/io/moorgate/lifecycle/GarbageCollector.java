package io.moorgate.lifecycle;

import io.moorgate.text.Failure;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

/**
 * Collects the garbage in Distribution's folder, while the registry goes on serving it.
 *
 * <p>The {@link CollectionLock} turns new pushes away. For one that is under way, the links to the
 * garbage are first set aside, so that the registry refuses a manifest that needs any of it. One
 * that it had accepted already shows in a second survey, and gets its links back.
 */
public final class GarbageCollector {
  /**
   * What was freed, or would be.
   *
   * @param manifests the untagged ones, as {@code REPOSITORY@DIGEST}
   * @param damaged the repositories that were left whole, since a file in them cannot be read
   */
  public record Report(long bytes, int blobs, List<String> manifests, List<String> damaged) {}

  /** Ample for the registry to write a manifest's links, once it has checked its layers. */
  private static final Duration SETTLING = Duration.ofSeconds(2);

  private final Path root;
  private final ImageFolder folder;
  private final boolean untagged;
  private final Runnable settle;

  /**
   * Prepares a collection.
   *
   * @param root the registry's {@code rootdirectory}
   * @param untagged whether a manifest that no tag leads to is garbage
   */
  public GarbageCollector(Path root, boolean untagged) {
    this(root, untagged, GarbageCollector::pause);
  }

  GarbageCollector(Path root, boolean untagged, Runnable settle) {
    if (!Files.isDirectory(root)) {
      throw new Failure("there is no folder " + root);
    }
    this.root = root;
    this.folder = new ImageFolder(root);
    this.untagged = untagged;
    this.settle = settle;
  }

  /** Changes nothing, and holds up nobody. */
  public Report dryRun() {
    try {
      var survey = new Survey(folder, untagged);
      return report(survey, survey.garbage());
    } catch (IOException e) {
      throw failure(e);
    }
  }

  public Report collect() {
    try (var unused = new CollectionLock(root).take()) {
      var survey = new Survey(folder, untagged);
      Garbage garbage = survey.garbage();
      if (!garbage.isEmpty()) {
        for (Link link : garbage.links()) {
          link.setAside();
        }
        settle.run();
        survey = new Survey(folder, untagged);
        garbage = survey.garbage().alsoIn(garbage);
      }
      for (Link link : survey.keptLinks()) {
        link.putBack();
      }
      Report report = report(survey, garbage);
      garbage.delete();
      return report;
    } catch (IOException e) {
      throw failure(e);
    }
  }

  private static Report report(Survey survey, Garbage garbage) {
    return new Report(
        garbage.bytes(),
        garbage.blobs().size(),
        garbage.manifests().stream().map(Object::toString).sorted().toList(),
        List.copyOf(survey.damaged()));
  }

  private Failure failure(IOException e) {
    Object place = e instanceof FileSystemException fault ? fault.getFile() : root;
    return Failure.of("cannot collect garbage at " + place, e);
  }

  private static void pause() {
    try {
      Thread.sleep(SETTLING.toMillis());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new Failure("the collection was interrupted", e);
    }
  }
}
