package io.moorgate.cli;

import io.moorgate.oci.ImageReference;
import io.moorgate.text.TextFile;

/** The image that runs Moorgate when the user names none. */
final class DefaultImage {
  /** The help of an {@code --image} option. */
  static final String HELP =
      "Moorgate's image (default: the one published with a release, or else"
          + " localhost/moorgate:VERSION).";

  /** Only the build of a release has this resource. */
  private static final String PUBLISHED = "published-image";

  private DefaultImage() {}

  static boolean isPublished() {
    return DefaultImage.class.getResource("/moorgate/" + PUBLISHED) != null;
  }

  /** For any other build, a name that no stranger can own. */
  static ImageReference name() {
    return ImageReference.parse(
        isPublished()
            ? TextFile.resource(PUBLISHED).text().strip()
            : "localhost/moorgate:" + Moorgate.release());
  }

  /**
   * The native image that goes with this one. Only a release is known to have one: whoever names a
   * copy of its image may have copied no other, and may reach no other.
   */
  static ImageReference nativeBeside(ImageReference image) {
    return isPublished() && image.equals(name()) ? ImageReference.parse(image + "-native") : image;
  }
}
