package io.moorgate.migration;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.moorgate.text.InvalidFile;
import io.moorgate.text.TextFile;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class UsersJsonTest {
  @Test
  void aListIsNotTakenForAFileWithNoUsers() {
    assertThatThrownBy(() -> UsersJson.read(new TextFile("f", "[{\"pass_hash\":\"x\"}]")))
        .hasMessage("f:1: expected an object with a key for each user");
  }

  @Test
  void theFaultsAreBounded() {
    String users =
        IntStream.range(0, 2000).mapToObj(i -> "\"" + i + "\":0").collect(joining(",", "{", "}"));
    assertThat(
            catchThrowableOfType(InvalidFile.class, () -> UsersJson.read(new TextFile("f", users)))
                .faults())
        .hasSize(1000);
  }
}
