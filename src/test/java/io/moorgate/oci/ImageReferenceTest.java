package io.moorgate.oci;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ImageReferenceTest {
  @ParameterizedTest
  @CsvSource({
    "bash, docker.io/library/bash",
    "bash:5000, docker.io/library/bash:5000",
    "acme/web, docker.io/acme/web",
    "index.docker.io/bash, docker.io/library/bash",
    "localhost/a, localhost/a",
    "Quay.IO:443/a:V1@sha256:ab, quay.io:443/a:V1@sha256:ab",
    "[::1]:5000/a, [::1]:5000/a"
  })
  void aNameIsNormalizedAsRuntimesDo(String text, String normal) {
    assertThat(ImageReference.parse(text).normalized()).hasToString(normal);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "Bash",
        "Acme/web",
        "\u212A8s.io/a",
        "a:",
        "a:-x",
        "a@ab",
        "/a",
        "a/",
        "a//b",
        "a b",
        "a.io:65536/b",
        "[:::]/a",
        "https://a.io/b"
      })
  void aMalformedNameIsRefused(String text) {
    assertThatIllegalArgumentException().isThrownBy(() -> ImageReference.parse(text));
  }

  @Property(seed = "1")
  void aReferenceSurvivesPrintingAndNormalizingKeepsItsVersion(
      @ForAll("references") ImageReference image) {
    assertThat(ImageReference.parse(image.toString())).isEqualTo(image);
    ImageReference normal = image.normalized();
    assertThat(ImageReference.parse(normal.toString()).normalized()).isEqualTo(normal);
    assertThat(normal.tag()).isEqualTo(image.tag());
    assertThat(normal.digest()).isEqualTo(image.digest());
  }

  @Provide
  Arbitrary<ImageReference> references() {
    return Combinators.combine(
            Arbitraries.of("docker.io", "index.docker.io", "localhost", "a:5000", "[::1]")
                .map(Host::parse)
                .optional(0.7),
            Names.repositories(),
            Arbitraries.of("5000", "V1.2_x").optional(0.5),
            Arbitraries.just("sha256:ab").optional(0.5))
        .as(ImageReference::new);
  }
}
