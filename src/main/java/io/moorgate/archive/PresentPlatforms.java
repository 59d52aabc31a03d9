package io.moorgate.archive;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.moorgate.oci.Content;
import io.moorgate.oci.Descriptor;
import io.moorgate.oci.Image;
import io.moorgate.oci.LocalImage;
import io.moorgate.oci.Manifest;
import io.moorgate.text.Failure;
import io.moorgate.text.Json;
import io.moorgate.text.Quote;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * Reads as much of an image as is there. Docker and containerd save the index of every platform,
 * but the content only of those that they have pulled, and a registry takes no index with gaps.
 */
final class PresentPlatforms {
  /** Past these, nothing is looked at, and {@link Image#load} refuses the image. */
  private static final int MAX_DEPTH = 10;

  private static final int MAX_PRESENT = 1001;

  private final ImageFiles files;
  private final Map<String, Optional<Descriptor>> seen = new HashMap<>();
  private final Map<String, byte[]> rewritten = new HashMap<>();
  private final Set<String> absentFiles = new LinkedHashSet<>();
  private final Set<String> leftOut = new LinkedHashSet<>();
  private int present;

  PresentPlatforms(ImageFiles files) {
    this.files = files;
  }

  LocalImage of(Manifest root, Consumer<String> notes) {
    Manifest kept =
        prune(root, 0)
            .orElseThrow(
                () -> ImageFiles.lacking(absentFiles.stream().findFirst().orElse("of an image")));
    Image image = Image.load(kept, this::bytesOf);
    Map<String, Content> blobs = new HashMap<>();
    for (Descriptor blob : image.blobs()) {
      Content content = files.require(blob.path());
      if (content.size() != blob.size()) {
        throw new Failure("the blob " + blob.digest() + " is cut short or damaged");
      }
      blobs.put(blob.digest(), content);
    }
    if (!kept.descriptor().equals(root.descriptor())) {
      notes.accept(
          "the archive lacks %s; the rest is pushed, under another digest"
              .formatted(
                  leftOut.isEmpty() ? "an attestation" : Quote.line(String.join(", ", leftOut))));
    }
    return new LocalImage(image, blobs);
  }

  private Optional<Manifest> prune(Manifest manifest, int depth) {
    List<Descriptor> children = manifest.children();
    if (children.isEmpty()) {
      return Optional.of(manifest)
          .filter(leaf -> Image.of(leaf).blobs().stream().allMatch(this::isPresent));
    }
    List<Descriptor> kept = new ArrayList<>();
    for (Descriptor child : children) {
      Optional<Descriptor> rest = prune(child, depth + 1);
      rest.ifPresent(same -> kept.add(same.digest().equals(child.digest()) ? child : same));
      if (rest.isEmpty() && attested(child).isEmpty()) {
        leftOut.add(platformOf(child));
      }
    }
    if (kept.equals(children)) {
      return Optional.of(manifest);
    }
    List<String> digests = kept.stream().map(Descriptor::digest).toList();
    kept.removeIf(child -> attested(child).filter(image -> !digests.contains(image)).isPresent());
    return switch (kept.size()) {
      case 0 -> Optional.empty();
      case 1 -> Optional.of(depth == 0 ? manifestOf(kept.get(0)) : listing(kept, manifest));
      default -> Optional.of(listing(kept, manifest));
    };
  }

  private Optional<Descriptor> prune(Descriptor child, int depth) {
    Optional<Descriptor> rest = seen.get(child.digest());
    if (rest == null) {
      if (!isPresent(child)) {
        rest = Optional.empty();
      } else if (depth > MAX_DEPTH || ++present > MAX_PRESENT) {
        rest = Optional.of(child);
      } else {
        rest = prune(manifestOf(child), depth).map(kept -> remember(kept, child));
      }
      seen.put(child.digest(), rest);
    }
    return rest;
  }

  private Descriptor remember(Manifest kept, Descriptor original) {
    if (!kept.descriptor().digest().equals(original.digest())) {
      rewritten.put(kept.descriptor().digest(), kept.bytes());
    }
    return kept.descriptor();
  }

  private boolean isPresent(Descriptor content) {
    boolean found = files.find(content.path()).isPresent();
    if (!found) {
      absentFiles.add(content.path());
    }
    return found;
  }

  private Manifest manifestOf(Descriptor child) {
    return new Manifest(bytesOf(child)).verified(child.digest());
  }

  private byte[] bytesOf(Descriptor child) {
    byte[] bytes = rewritten.get(child.digest());
    return bytes != null ? bytes : files.require(child.path()).bytes();
  }

  /** The index with only these entries; the very same, if they are all that it has. */
  static Manifest listing(List<Descriptor> children, Manifest index) {
    if (children.equals(index.children())) {
      return index;
    }
    ObjectNode json = (ObjectNode) Json.parse(index.bytes());
    json.putArray("manifests").addAll(children.stream().map(Descriptor::json).toList());
    return new Manifest(Json.bytes(json));
  }

  /** The digest of the image that this entry is BuildKit's attestation of. */
  static Optional<String> attested(Descriptor child) {
    return child.annotation("vnd.docker.reference.digest");
  }

  private static String platformOf(Descriptor child) {
    String platform =
        Stream.of("os", "architecture", "variant")
            .map(part -> child.json().path("platform").path(part).asText())
            .filter(part -> !part.isEmpty())
            .collect(joining("/"));
    return platform.isEmpty() ? child.digest() : platform;
  }
}
