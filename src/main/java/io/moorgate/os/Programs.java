package io.moorgate.os;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.moorgate.text.Failure;
import io.moorgate.text.Quote;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** Finds and runs other programs. */
public final class Programs {
  /** The shell stops the program when its own input closes, and ends when the program does. */
  private static final String SUPERVISOR =
      """
      exec 3<&0
      "$@" &
      child=$!
      (read -r _ <&3; kill "$child") >/dev/null 2>&1 &
      wait "$child"
      """;

  private Programs() {}

  /**
   * A program that stops when its process's output stream is closed. That happens however this
   * process ends, even by SIGKILL.
   */
  public static ProcessBuilder tiedToUs(List<String> command) {
    return new ProcessBuilder(
        Stream.concat(Stream.of("/bin/sh", "-c", SUPERVISOR, "sh"), command.stream()).toList());
  }

  /**
   * Runs a program to its end in a scratch folder, and returns what it printed.
   *
   * @throws Failure with the last line of its errors, if it fails or takes half an hour
   */
  @CanIgnoreReturnValue
  public static String run(Path folder, List<String> command) throws IOException {
    Path out = folder.resolve("out");
    Path err = folder.resolve("err");
    Process process =
        tiedToUs(command)
            .directory(folder.toFile())
            .redirectOutput(out.toFile())
            .redirectError(err.toFile())
            .start();
    process.onExit().completeOnTimeout(process, 30, TimeUnit.MINUTES).join();
    process.getOutputStream().close();
    if (process.isAlive() || process.exitValue() != 0) {
      String last = text(err).lines().reduce((earlier, later) -> later).orElse("it failed");
      throw new Failure(process.isAlive() ? "it did not end" : Quote.line(last));
    }
    return text(out);
  }

  private static String text(Path file) throws IOException {
    return new String(Files.readAllBytes(file), UTF_8).strip();
  }

  /** The first program of this name on a search path such as {@code $PATH}. */
  public static Optional<Path> find(String searchPath, String name) {
    return Stream.of(searchPath.split(File.pathSeparator))
        .map(folder -> Path.of(folder, name))
        .filter(path -> path.isAbsolute() && Files.isRegularFile(path) && Files.isExecutable(path))
        .findFirst();
  }
}
