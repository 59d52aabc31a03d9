package io.moorgate.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ServeCommandTest {
  @TempDir Path directory;

  @Test
  void withNoRegistryAndNoWayToFetchOneItSaysHowToGetOneAndWritesNothing() {
    new Shell(directory).run("serve --with-registry").refused(1, "apt install docker-registry");
    assertThat(directory).isEmptyDirectory();
  }
}
