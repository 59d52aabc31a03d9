package io.moorgate.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Replays the seeds and the past findings, with no Jazzer. */
class SeedsTest {
  @ParameterizedTest
  @EnumSource
  void everySeedKeepsThePromisesAndIsRefusedOnlyIfItsNameSaysSo(Target target) throws IOException {
    List<Path> seeds;
    try (Stream<Path> files = Files.list(target.seeds())) {
      seeds = files.toList();
    }
    assertThat(seeds)
        .isNotEmpty()
        .allSatisfy(
            seed ->
                assertThat(target.accepts(Files.readAllBytes(seed)))
                    .isEqualTo(!seed.getFileName().toString().startsWith("refused-")));
  }
}
