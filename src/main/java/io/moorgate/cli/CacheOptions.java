package io.moorgate.cli;

import io.moorgate.cache.CacheDirectory;
import io.moorgate.mirror.LoginSources;
import io.moorgate.mirror.MirrorContext;
import io.moorgate.mirror.Patience;
import io.moorgate.text.Failure;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of a process that serves the mirrors. */
final class CacheOptions {
  @Option(
      names = "--cache-dir",
      paramLabel = "DIR",
      description = "Serve `mirrors` under /v2/, from a cache in this folder.")
  @Nullable Path directory;

  @Option(
      names = "--mirror-logins",
      paramLabel = "DIR",
      description =
          "Holds PREFIX.username and PREFIX.password (for `serve`, the default is `mirrors` in its --dir).")
  @Nullable Path logins;

  /** Takes the cache for this process, if there is one to take. */
  Optional<MirrorContext> open(
      Optional<Path> usualDirectory, Optional<Path> usualLogins, Terminal terminal, Clock clock) {
    Optional<Path> cache = Optional.ofNullable(directory).or(() -> usualDirectory);
    if (cache.isEmpty()) {
      IdleOptions.refuse("--mirror-logins goes with --cache-dir", logins);
    } else if (logins != null && !Files.isDirectory(logins)) {
      throw new Failure("--mirror-logins: " + logins + " is not a folder");
    }
    var sources =
        new LoginSources(Optional.ofNullable(logins).or(() -> usualLogins), terminal.environment());
    return cache.map(
        root ->
            new MirrorContext(CacheDirectory.open(root, clock), sources, Patience.USUAL, clock));
  }
}
