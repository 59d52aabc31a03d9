package io.moorgate.testbed;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.time.Instant;

/**
 * A clock of its own for the packaged program, through libfaketime. The machine's stays as it is.
 */
public record FakeClock(Path file) {
  /** One that shows the true time until it is set. */
  public static FakeClock in(Path folder) {
    return new FakeClock(Disk.write(folder.resolve("faketime"), "+0\n"));
  }

  public Site on(Site site) {
    Path library = Program.TOOLS.resolve("libfaketime.so");
    assertThat(library).as("run src/test/testbed/build-tools").exists();
    return site.env("LD_PRELOAD", library)
        .env("FAKETIME_TIMESTAMP_FILE", file)
        .env("FAKETIME_CACHE_DURATION", 1)
        .env("FAKETIME_DONT_FAKE_MONOTONIC", 1)
        // Or every timed wait of the JVM returns at once.
        .env("FAKETIME_FORCE_MONOTONIC_FIX", 0)
        .env("NO_FAKE_STAT", 1);
  }

  /**
   * Puts it this far from the true time, and returns what it shows. A program follows in a second.
   */
  public Instant set(Duration offset) throws IOException {
    Path next =
        Disk.write(file.resolveSibling("faketime.next"), "%+d\n".formatted(offset.toSeconds()));
    Files.move(next, file, StandardCopyOption.ATOMIC_MOVE);
    return Instant.now().plus(offset);
  }
}
