package io.moorgate.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.oci.ImageReference;
import java.util.Optional;
import java.util.regex.Pattern;

/** The input is an image's name. */
final class ReferenceFuzzer {
  private static final Pattern GRAMMAR =
      Pattern.compile(
          "(?:(?:[a-zA-Z0-9.-]+|\\[[0-9a-fA-F:]+])(?::[0-9]+)?/)?"
              + Promises.REPOSITORY
              + "(?::\\w[\\w.-]{0,127})?(?:@[a-z0-9.+_-]+:[\\w=-]+)?");

  private ReferenceFuzzer() {}

  static boolean accepts(byte[] input) {
    String text = new String(input, UTF_8);
    Optional<ImageReference> parsed = Promises.attempt(() -> ImageReference.parse(text));
    if (parsed.isEmpty()) {
      return false;
    }
    ImageReference image = parsed.get();
    assertThat(text).matches(GRAMMAR).isEqualToIgnoringCase(image.toString());
    assertThat(ImageReference.parse(image.toString())).isEqualTo(image);
    Promises.attempt(image::normalized)
        .ifPresent(
            normal -> {
              assertThat(ImageReference.parse(normal.toString()).normalized()).isEqualTo(normal);
              assertThat(normal.repository().name()).endsWith(image.repository().name());
              assertThat(normal.tag()).isEqualTo(image.tag());
              assertThat(normal.digest()).isEqualTo(image.digest());
            });
    return true;
  }
}
