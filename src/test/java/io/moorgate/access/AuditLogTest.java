package io.moorgate.access;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.moorgate.config.AuditDestination;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AuditLogTest {
  @TempDir Path work;

  @Test
  void eachEventIsOneLineAndTheFileCanBeRotatedByARename() throws IOException {
    Path file = work.resolve("audit");
    try (var log = new AuditLog(() -> new AuditDestination(true, Optional.of(file)))) {
      log.accept(() -> new FlatJson().put("user", "two\nlines"));
      await().untilAsserted(() -> assertThat(file).hasContent("{\"user\":\"two\\nlines\"}"));
      Files.move(file, work.resolve("audit.1"));
      log.accept(FlatJson::new);
    }
    assertThat(file).hasContent("{}");
  }

  @Test
  void eventsThatCannotBeWrittenAreCountedUntilTheyCan() throws IOException {
    Path file = work.resolve("missing/audit");
    try (var log = new AuditLog(() -> new AuditDestination(true, Optional.of(file)))) {
      log.accept(FlatJson::new);
      await().until(() -> log.dropped() == 1);
      Files.createDirectory(work.resolve("missing"));
      log.accept(FlatJson::new);
    }
    assertThat(file).hasContent("{}");
  }

  @Test
  void aLogThatIsOffWritesNothing() {
    Path file = work.resolve("audit");
    try (var log = new AuditLog(() -> new AuditDestination(false, Optional.of(file)))) {
      log.accept(FlatJson::new);
    }
    assertThat(file).doesNotExist();
  }
}
