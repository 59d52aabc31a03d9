import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/**
 * Lays out the files of the image for Jib: a Java runtime, the program, and an AOT cache. A cache
 * fits only the runtime that made it, so the image brings its own and its base needs no Java.
 *
 * <p>Usage: {@code java Stage.java QUARKUS_APP OUTPUT}
 */
final class Stage {
  private static final String MODULES =
      "java.se,jdk.charsets,jdk.management,jdk.naming.dns,jdk.net,jdk.unsupported,jdk.zipfs";

  /** Linked into the runtime, so that training and service agree. JAVA_TOOL_OPTIONS overrides. */
  private static final String OPTIONS =
      String.join(
          " ",
          "-XX:+UseSerialGC -XX:+ExitOnOutOfMemoryError -XX:-UsePerfData",
          // The first holds for small limits, and the second for all others.
          "-XX:MinRAMPercentage=40 -XX:MaxRAMPercentage=40",
          // Requests leave little alive, and a young generation is resident however empty it is.
          "-XX:InitialHeapSize=32m -XX:NewSize=4m -XX:+UseCompactObjectHeaders",
          // Gives back what the compiler needed for a moment.
          "-XX:TrimNativeHeapInterval=2000",
          // A machine with much memory would otherwise turn this off, and the cache with it.
          "-XX:+UseCompressedOops",
          // Cached machine code could use instructions that only the building processor has.
          "-XX:+UnlockDiagnosticVMOptions -XX:-AOTAdapterCaching",
          // The optimising compiler waits for real load, and leaves the cores to the start.
          "-XX:-AOTReplayTraining -XX:Tier4InvocationThreshold=15000",
          "-XX:Tier4MinInvocationThreshold=2000 -XX:Tier4CompileThreshold=40000",
          "-XX:Tier4BackEdgeThreshold=400000",
          // At a random address, all of the cache would be rewritten at each start.
          "-XX:ArchiveRelocationMode=0",
          // Standard output belongs to the commands.
          "-Xlog:disable -Xlog:all=warning:stderr",
          "--enable-native-access=ALL-UNNAMED -Dsun.misc.unsafe.memory.access=allow");

  /** What Jib gives every file. The cache is refused if a jar's time has changed. */
  private static final FileTime JIB_TIME = FileTime.from(Instant.ofEpochSecond(1));

  private static final String TRAINING_CONFIG =
      """
      host: localhost
      groups: {team: [admin]}
      rules:
        - subjects: [group:team]
          actions: [pull, push]
          repositories: ["${user}/**", "train*"]
      mirrors: {docker.io: {}}
      """;

  private static final Duration PATIENCE = Duration.ofMinutes(5);

  public static void main(String[] arguments) throws Exception {
    Path output = Path.of(arguments[1]).toAbsolutePath();
    try {
      Path jdk = jdk();
      delete(output);
      Path runtime = output.resolve("runtime/opt/java");
      Path program = output.resolve("program/opt/moorgate");
      link(jdk, runtime);
      copy(Path.of(arguments[0]), program);
      addStackMaps(jdk, program);
      train(runtime, program, Files.createDirectories(output.resolve("training")));
      Files.createDirectories(output.resolve("state/var/lib/moorgate"));
    } catch (IllegalStateException e) {
      System.err.println("[ERROR] " + e.getMessage());
      System.exit(1);
    }
  }

  private static Path jdk() throws IOException {
    if (!System.getProperty("os.name").equals("Linux")) {
      throw new IllegalStateException(
          "the image takes its Java runtime from this machine, so it must be built on Linux;"
              + " docs/images.md shows how to do that in a container");
    }
    String named = System.getenv().getOrDefault("JAVA25_HOME", "");
    List<Path> candidates = new ArrayList<>();
    candidates.add(Path.of(named.isEmpty() ? System.getProperty("java.home") : named));
    Path installed = Path.of("/usr/lib/jvm");
    if (named.isEmpty() && Files.isDirectory(installed)) {
      try (Stream<Path> homes = Files.list(installed)) {
        homes.sorted().forEach(candidates::add);
      }
    }
    for (Path home : candidates) {
      if (Files.isExecutable(home.resolve("bin/jlink"))
          && Files.exists(home.resolve("release"))
          && Files.readString(home.resolve("release")).contains("JAVA_VERSION=\"25")) {
        return home;
      }
    }
    throw new IllegalStateException(
        "the image needs JDK 25, and none is in " + candidates + "; set JAVA25_HOME to one");
  }

  private static void link(Path jdk, Path runtime) throws Exception {
    run(
        "jlink failed; some systems package its jmods separately",
        jdk.resolve("bin/jlink").toString(),
        "--add-modules=" + MODULES,
        "--add-options=" + OPTIONS,
        "--no-header-files",
        "--no-man-pages",
        "--output=" + runtime);
  }

  private static void addStackMaps(Path jdk, Path program) throws Exception {
    try (var jars = Files.newDirectoryStream(program.resolve("lib/main"), "info.picocli.*")) {
      for (Path jar : jars) {
        run(
            "cannot rewrite " + jar,
            jdk.resolve("bin/java").toString(),
            "src/main/image/StackMaps.java",
            jar.toString());
        Files.setLastModifiedTime(jar, JIB_TIME);
      }
    }
  }

  private static void run(String otherwise, String... command) throws Exception {
    if (new ProcessBuilder(command).inheritIO().start().waitFor() != 0) {
      throw new IllegalStateException(otherwise);
    }
  }

  /**
   * Serves a token, and a question of nginx. The runtime writes the cache when the process ends.
   */
  private static void train(Path runtime, Path program, Path work) throws Exception {
    Path cache = program.resolve("moorgate.aot");
    Path state = work.resolve("state");
    Path log = work.resolve("log");
    Files.writeString(Files.createDirectory(state).resolve("moorgate.yaml"), TRAINING_CONFIG);
    List<String> addresses = freeAddresses(3);
    var command =
        new ProcessBuilder(
            runtime.resolve("bin/java").toString(),
            "-XX:AOTCacheOutput=" + cache,
            "-jar",
            program.resolve("quarkus-run.jar").toString(),
            "serve",
            "--dir=" + state,
            "--listen=" + addresses.get(0),
            "--tls-listen=" + addresses.get(1),
            "--management-listen=" + addresses.get(2));
    command.environment().clear();
    Process server = command.redirectErrorStream(true).redirectOutput(log.toFile()).start();
    try {
      Instant deadline = Instant.now().plus(PATIENCE);
      while (!answers("http://" + addresses.get(2) + "/q/health/ready")) {
        require(server.isAlive() && Instant.now().isBefore(deadline), "did not start", log);
        Thread.sleep(200);
      }
      String login = "admin:" + Files.readString(state.resolve("admin-password")).strip();
      String[] headers = {
        "Authorization", "Basic " + Base64.getEncoder().encodeToString(login.getBytes(UTF_8)),
        "X-Original-Method", "GET",
        "X-Original-URI", "/v2/training/manifests/latest"
      };
      for (String path : List.of("/token?scope=repository:training:pull,push", "/auth/nginx")) {
        require(answers("http://" + addresses.get(0) + path, headers), "refused " + path, log);
      }
      server.destroy();
      require(
          server.waitFor(PATIENCE.toSeconds(), TimeUnit.SECONDS) && Files.exists(cache),
          "left no AOT cache",
          log);
    } finally {
      server.destroyForcibly().waitFor();
      delete(state);
    }
  }

  private static void require(boolean condition, String otherwise, Path log) {
    if (!condition) {
      throw new IllegalStateException("the training run " + otherwise + "; see " + log);
    }
  }

  private static boolean answers(String url, String... headers) throws Exception {
    var request = HttpRequest.newBuilder(URI.create(url)).timeout(PATIENCE);
    if (headers.length > 0) {
      request.headers(headers);
    }
    var client = HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
    try {
      return client.send(request.build(), BodyHandlers.discarding()).statusCode() == 200;
    } catch (ConnectException e) {
      return false;
    }
  }

  /** Each is held until the others are chosen, so that they differ. */
  private static List<String> freeAddresses(int count) throws IOException {
    if (count == 0) {
      return new ArrayList<>();
    }
    try (var socket = new ServerSocket(0, 1, InetAddress.getByName("127.0.0.1"))) {
      List<String> addresses = freeAddresses(count - 1);
      addresses.add("127.0.0.1:" + socket.getLocalPort());
      return addresses;
    }
  }

  private static void copy(Path from, Path to) throws IOException {
    Files.createDirectories(to.getParent());
    try (Stream<Path> tree = Files.walk(from)) {
      for (Path file : tree.toList()) {
        Files.setLastModifiedTime(Files.copy(file, to.resolve(from.relativize(file))), JIB_TIME);
      }
    }
  }

  private static void delete(Path root) throws IOException {
    if (Files.exists(root)) {
      try (Stream<Path> tree = Files.walk(root)) {
        for (Path file : tree.sorted(Comparator.reverseOrder()).toList()) {
          Files.delete(file);
        }
      }
    }
  }
}
