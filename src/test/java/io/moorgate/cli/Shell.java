package io.moorgate.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.moorgate.store.DirectoryStore;
import io.moorgate.store.StateInitializer;
import io.moorgate.text.Json;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import picocli.CommandLine;

/** Runs commands in this process, with {@code MOORGATE_DIR} set to one state directory. */
record Shell(Path directory) {
  /** What a command left behind. */
  record Result(int exitCode, String out, String err) {
    /** The standard output of a command that must have succeeded in silence. */
    String succeeded() {
      assertThat(err).isEmpty();
      assertThat(exitCode).isZero();
      return out;
    }

    JsonNode json() {
      return Json.parse(succeeded().getBytes(UTF_8));
    }

    /** Asserts a refusal in one line, with nothing on standard output. */
    void refused(int expectedCode, String cause) {
      assertThat(err).startsWith("moorgate: ").contains(cause).hasLineCount(1);
      assertThat(out).isEmpty();
      assertThat(exitCode).isEqualTo(expectedCode);
    }
  }

  /** Every command, each before its subcommands. */
  static Stream<CommandLine> commands() {
    return withSubcommands(Moorgate.commandLine(Terminal.system()));
  }

  private static Stream<CommandLine> withSubcommands(CommandLine command) {
    return Stream.concat(
        Stream.of(command),
        command.getSubcommands().values().stream().flatMap(Shell::withSubcommands));
  }

  /** Runs a line that is split at its spaces, followed by arguments that are not. */
  Result run(String line, String... more) {
    return pipe("", line, more);
  }

  Result pipe(String input, String line, String... more) {
    var out = new StringWriter();
    var err = new StringWriter();
    var terminal =
        new Terminal(
            new ByteArrayInputStream(input.getBytes(UTF_8)),
            new PrintWriter(out),
            new PrintWriter(err),
            Map.of("MOORGATE_DIR", directory.toString(), "HOME", directory.toString()),
            false,
            false,
            Clock.systemUTC());
    Stream<String> words = Stream.of(line.split(" ")).filter(word -> !word.isEmpty());
    String[] arguments = Stream.concat(words, Stream.of(more)).toArray(String[]::new);
    int exitCode = Moorgate.run(terminal, arguments);
    return new Result(exitCode, out.toString(), err.toString());
  }

  Path write(String file, String text) throws IOException {
    return Files.writeString(directory.resolve(file), text);
  }

  String read(String file) throws IOException {
    return Files.readString(directory.resolve(file));
  }

  /** Creates the keys and the first user, as the first {@code serve} does. */
  void prepare() {
    try (var store = new DirectoryStore(directory)) {
      new StateInitializer(store, List.of("localhost"), Clock.systemUTC()).prepare();
    }
  }
}
