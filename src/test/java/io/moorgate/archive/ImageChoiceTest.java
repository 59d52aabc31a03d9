package io.moorgate.archive;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.moorgate.oci.ImageReference;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ImageChoiceTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          web:1                                   | other:2      |               | web:1
          web:latest db:latest                    | db:latest    |               | db:latest
          docker.io/library/web:1 localhost/db:1  | apps/db:1    |               | localhost/db:1
          web:latest db:latest                    | db:2         |               | db:latest
          app:1 app:2                             | other:2      |               | app:2
          1 2                                     | other:2      |               | 2
          a/web:1 b/web:1                         | b/web:1      |               | b/web:1
          x.test/web:1 r.test/web:1               | web:1        |               | r.test/web:1
          myweb:1 web:1                           | web:1        |               | web:1
          web:1 db:1                              | web:1        | db:1          | db:1
          docker.io/library/web:latest a/web:latest | other:1    | web           | docker.io/library/web:latest
          web:1 db:1                              | other:1      | sha256:111111 | db:1
          web:1 db:1                              | other:1      | 000000000000  | web:1
          """)
  void theImageThatIsMeantIsChosen(String saved, String target, String selected, String chosen) {
    assertThat(choose(saved, target, selected)).hasToString(chosen);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          web:1 cache:1   | other:1 |      | 2 images; pick one with --select: web:1, cache:1
          web:1 db:2      | web:2   |      | 2 images; pick one with --select: web:1, db:2
          web:1 web:2     | web:3   |      | 2 images; pick one with --select: web:1, web:2
          a/web:1 b/web:1 | web:1   |      | 2 images; pick one with --select: a/web:1, b/web:1
          1 1             | web:1   |      | 2 images; pick one with --select: 1 (sha256:000000000000), 1 (sha256:111111111111)
          web:1           | web:1   | db:1 | no image "db:1"; pick one with --select: web:1
          """)
  void anUnclearChoiceListsWhatIsThere(String saved, String target, String selected, String says) {
    assertThatThrownBy(() -> choose(saved, target, selected))
        .hasMessage("the archive holds " + says);
  }

  private static SavedImage choose(String saved, String target, String selected) {
    String[] names = saved.split(" ", -1);
    List<SavedImage> all =
        IntStream.range(0, names.length)
            .mapToObj(i -> new SavedImage("sha256:" + ("" + i).repeat(64), List.of(names[i]), null))
            .toList();
    return new ImageChoice(ImageReference.parse("r.test/" + target), Optional.ofNullable(selected))
        .among(all);
  }
}
