package io.moorgate.testbed;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** A command line for a real program. One that is missing fails the test. */
public final class Program {
  /** Every program that runs in the background leaves its output here. */
  public static final Path LOGS = Path.of("target", "it-logs").toAbsolutePath();

  /** The standard error of all Moorgate's commands, in {@link #LOGS}. */
  public static final String COMMANDS_LOG = "moorgate-commands.log";

  public static final Path TOOLS =
      Path.of(
          System.getenv()
              .getOrDefault(
                  "MOORGATE_TOOLS", System.getProperty("user.home") + "/.cache/moorgate-tools"));
  public static final String PATH =
      TOOLS.resolve("bin") + ":" + System.getenv("PATH") + ":/usr/sbin";

  /** How a program ended. */
  public record Result(int exitCode, String out, String err) {
    public String all() {
      return out + err;
    }
  }

  private final List<String> words = new ArrayList<>();
  private final Map<String, String> environment = new HashMap<>();
  private String input = "";
  private Duration patience = Duration.ofMinutes(3);

  public static Program of(Object program, Object... arguments) {
    return new Program().with(locate(program.toString())).with(arguments);
  }

  public static Path locate(String program) {
    return Stream.of(PATH.split(":"))
        .map(folder -> Path.of(folder).resolve(program))
        .filter(path -> Files.isRegularFile(path) && Files.isExecutable(path))
        .findFirst()
        .orElseThrow(
            () -> new AssertionError(program + " is missing; run src/test/testbed/build-tools"));
  }

  public Program with(Object... arguments) {
    Stream.of(arguments).map(Object::toString).forEach(words::add);
    return this;
  }

  /** Runs it as the last arguments of another program, such as strace. */
  public Program under(Object program, Object... arguments) {
    words.addAll(0, of(program, arguments).words);
    return this;
  }

  public Program env(String name, Object value) {
    environment.put(name, value.toString());
    return this;
  }

  public Program input(String text) {
    input = text;
    return this;
  }

  public Program within(Duration limit) {
    patience = limit;
    return this;
  }

  public Result run() {
    try {
      Path in = Files.writeString(Files.createTempFile("in", ""), input);
      Path out = Files.createTempFile("out", "");
      Path err = Files.createTempFile("err", "");
      Process process =
          builder()
              .redirectInput(in.toFile())
              .redirectOutput(out.toFile())
              .redirectError(err.toFile())
              .start();
      boolean ended = process.waitFor(patience.toMillis(), TimeUnit.MILLISECONDS);
      var result = new Result(process.destroyForcibly().waitFor(), read(out), read(err));
      if (words.contains(Site.PROGRAM.toString())) {
        Files.writeString(
            Files.createDirectories(LOGS).resolve(COMMANDS_LOG),
            result.err,
            StandardOpenOption.CREATE,
            StandardOpenOption.APPEND);
      }
      for (Path file : List.of(in, out, err)) {
        Files.delete(file);
      }
      assertThat(ended).as("%s ends in time; it said: %s", words, result.all()).isTrue();
      return result;
    } catch (IOException | InterruptedException e) {
      throw new AssertionError(e);
    }
  }

  /** Runs the program, which must succeed, and returns its standard output. */
  public String succeeds() {
    Result result = run();
    assertThat(result.exitCode).as("%s: %s", words, result.all()).isZero();
    return result.out;
  }

  /** Runs the program, which must fail, and returns all that it said. */
  public String fails() {
    Result result = run();
    assertThat(result.exitCode).as("%s: %s", words, result.all()).isNotZero();
    return result.all();
  }

  public Daemon start(String name) {
    try {
      Path log = Files.createTempFile(Files.createDirectories(LOGS), name + "-", ".log");
      Process process = builder().redirectErrorStream(true).redirectOutput(log.toFile()).start();
      if (!input.isEmpty()) {
        try (OutputStream in = process.getOutputStream()) {
          in.write(input.getBytes(UTF_8));
        }
      }
      return new Daemon(process, log);
    } catch (IOException e) {
      throw new AssertionError(e);
    }
  }

  private ProcessBuilder builder() {
    var builder =
        new ProcessBuilder(
            NativeExecutable.withOptions(
                words, environment.getOrDefault("MOORGATE_JAVA_OPTS", "")));
    Map<String, String> variables = builder.environment();
    // No test may reach the cluster or the state that a developer happens to use.
    variables
        .keySet()
        .removeIf(name -> name.matches("KUBERNETES_.*|MOORGATE_(DIR|NAMESPACE)|PORT"));
    variables.put("KUBECONFIG", "/nonexistent");
    variables.put("PATH", PATH);
    variables.putAll(environment);
    return builder;
  }

  static String read(Path file) {
    try {
      return new String(Files.readAllBytes(file), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
