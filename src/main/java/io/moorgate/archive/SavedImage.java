package io.moorgate.archive;

import io.moorgate.oci.LocalImage;
import java.util.List;
import java.util.function.Supplier;

/**
 * One of the images in an archive. Nothing of it is read until it is chosen.
 *
 * @param id the digest of its manifest or, in a Docker archive, of its config
 * @param names as they are written there: a whole name, or only a tag
 */
record SavedImage(String id, List<String> names, Supplier<LocalImage> content) {
  private static final int SHORT_ID = "sha256:".length() + 12;

  String shortId() {
    return id.substring(0, Math.min(id.length(), SHORT_ID));
  }

  @Override
  public String toString() {
    return names.isEmpty() ? shortId() : String.join(" = ", names);
  }
}
