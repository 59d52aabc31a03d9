package io.moorgate.cli;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;

import io.moorgate.os.PrivateFiles;
import io.moorgate.os.Programs;
import io.moorgate.os.ScratchFolder;
import io.moorgate.text.Failure;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Finds the Distribution for {@code serve --with-registry}, or gets one into the user's cache. */
final class DistributionProgram {
  private static final String BY_HAND =
      "; get one with `apt install docker-registry` or `go install "
          + DistributionSource.MODULE
          + "`";

  private final Terminal terminal;
  private final String searchPath;
  private final Path cache;

  DistributionProgram(Terminal terminal) {
    this.terminal = terminal;
    this.searchPath = terminal.variable("PATH").orElse("");
    String home = terminal.variable("HOME").orElse(System.getProperty("user.home"));
    this.cache =
        Path.of(terminal.variable("XDG_CACHE_HOME").orElse(home + "/.cache"), "moorgate")
            .toAbsolutePath();
  }

  Path find() {
    Stream<Path> installed =
        Stream.of("registry", "docker-registry")
            .flatMap(name -> Programs.find(searchPath, name).stream());
    Stream<Path> cached =
        Stream.of(DistributionSource.values()).map(this::placeOf).filter(Files::isExecutable);
    return Stream.concat(installed, cached).findFirst().orElseGet(this::fetch);
  }

  private Path placeOf(DistributionSource source) {
    return cache.resolve("distribution-" + source.version()).resolve("registry");
  }

  private Path fetch() {
    String problem = "nor apt-get, go, docker or podman to fetch one with";
    for (DistributionSource source : DistributionSource.values()) {
      Optional<Path> tool = Programs.find(searchPath, source.tool());
      if (tool.isPresent() && source.suitsThisSystem()) {
        terminal.note("there is no Distribution on the PATH; " + source.plan());
        try {
          return fetch(source, tool.get());
        } catch (IOException | Failure e) {
          terminal.note("that failed: " + Failure.explain(e));
          problem = "and none could be fetched into " + cache;
        }
      }
    }
    throw new Failure(
        "there is no `registry` or `docker-registry` on the PATH, " + problem + BY_HAND);
  }

  /** Only a program that runs is kept, and it comes into place whole. */
  private Path fetch(DistributionSource source, Path tool) throws IOException {
    Path place = placeOf(source);
    PrivateFiles.createOwnFolder(place.resolveSibling("."));
    try (var space = new ScratchFolder.Space()) {
      Path work = Files.createDirectory(space.beside(place).next());
      Path program = source.fetch(tool.toString(), work);
      String version = Programs.run(work, List.of(program.toString(), "--version"));
      Files.move(program, place, ATOMIC_MOVE);
      terminal.note(
          "Distribution %s is now %s"
              .formatted(version.substring(version.lastIndexOf(' ') + 1), place));
      return place;
    }
  }
}
