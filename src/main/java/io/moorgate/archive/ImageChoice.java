package io.moorgate.archive;

import static java.util.stream.Collectors.joining;

import io.moorgate.oci.ImageReference;
import io.moorgate.text.Failure;
import io.moorgate.text.Quote;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * Which of an archive's images is meant.
 *
 * @param target the name that it is pushed under
 * @param selected its name or digest in the archive, if the user gave one
 */
public record ImageChoice(ImageReference target, Optional<String> selected) {
  SavedImage among(List<SavedImage> all) {
    List<SavedImage> meant =
        selected.map(wanted -> selectedBy(wanted, all)).orElseGet(() -> likeTarget(all));
    if (meant.size() == 1) {
      return meant.get(0);
    } else if (all.isEmpty()) {
      throw new Failure("the archive lists no image");
    }
    boolean namesDiffer = all.stream().map(SavedImage::toString).distinct().count() == all.size();
    throw new Failure(
        "%s; pick one with --select: %s"
            .formatted(
                selected.isPresent() && meant.isEmpty()
                    ? "the archive holds no image " + Quote.of(selected.get())
                    : "the archive holds " + all.size() + " images",
                Quote.line(
                    all.stream()
                        .map(image -> namesDiffer ? image.toString() : withId(image))
                        .collect(joining(", ")))));
  }

  private static String withId(SavedImage image) {
    return image.names().isEmpty() ? image.shortId() : image + " (" + image.shortId() + ")";
  }

  /** A name as it is listed, a name as Docker shortens it, or the start of a digest. */
  private static List<SavedImage> selectedBy(String wanted, List<SavedImage> all) {
    String tagged = wanted.matches(".*:[^/]*") ? wanted : wanted + ":latest";
    String digest = "sha256:" + wanted.replaceFirst("^sha256:", "");
    return firstOf(
        named(all, name -> name.equals(wanted) || name.equals(tagged)),
        named(all, name -> pathOf(name).equals(tagged)),
        named(all, name -> name.endsWith("/" + tagged)),
        wanted.length() < 6
            ? List.of()
            : all.stream().filter(image -> image.id().startsWith(digest)).toList());
  }

  private List<SavedImage> likeTarget(List<SavedImage> all) {
    if (all.size() == 1) {
      return all;
    }
    String tag = target.tag().orElseThrow();
    String path = target.repository() + ":" + tag;
    String word = target.repository().name().replaceFirst(".*/", "");
    List<SavedImage> byWord = named(all, name -> lastPartOf(name).startsWith(word + ":"));
    List<SavedImage> byTag = named(all, name -> name.equals(tag) || name.endsWith(":" + tag));
    return firstOf(
        named(all, name -> name.equals(target.name() + ":" + tag)),
        named(all, name -> pathOf(name).equals(path)),
        named(all, name -> lastPartOf(name).equals(word + ":" + tag)),
        // Where the repository points to one image and the tag to another, neither is meant.
        byTag.isEmpty() ? byWord : byWord.isEmpty() ? byTag : List.of());
  }

  /** The name without the host and the {@code library/} that tools put before it. */
  private static String pathOf(String name) {
    return name.replaceFirst("^(docker\\.io/library|localhost|[^/]*[.:][^/]*)/", "");
  }

  private static String lastPartOf(String name) {
    return name.substring(name.lastIndexOf('/') + 1);
  }

  private static List<SavedImage> named(List<SavedImage> all, Predicate<String> fits) {
    return all.stream().filter(image -> image.names().stream().anyMatch(fits)).toList();
  }

  @SafeVarargs
  private static List<SavedImage> firstOf(List<SavedImage>... attempts) {
    for (List<SavedImage> found : attempts) {
      if (!found.isEmpty()) {
        return found;
      }
    }
    return List.of();
  }
}
