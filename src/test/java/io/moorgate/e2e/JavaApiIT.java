package io.moorgate.e2e;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.testbed.Client;
import io.moorgate.testbed.Daemon;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Distribution;
import io.moorgate.testbed.Images;
import io.moorgate.testbed.Ports;
import io.moorgate.testbed.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The example of docs/java-api.md, in a JVM of its own, as the realm of a real registry. */
@Tag("e2e")
class JavaApiIT {
  private static final Path JAVA = Path.of(System.getProperty("java.home"), "bin", "java");
  private static final String PASSWORD = "pass word:1";
  private static final String TAGS =
      """
      class Tags {
        public static void main(String[] args) {
          try (var images = io.moorgate.transfer.ImageClient.builder().atUrl(args[0])) {
            System.out.print(images.tags(args[1]));
          }
        }
      }
      """;

  @TempDir static Path work;
  @AutoClose static Daemon realm;
  static String classPath;
  static int realmPort;

  @BeforeAll
  static void startTheExample() throws IOException {
    classPath = documentedClassPath();
    Program.of("sh", "-ec", "cd \"$0\"\n" + documented("sh", "openssl"), work).succeeds();
    realmPort = Ports.free();
    realm = startRealm(documented("java", "import"), realmPort);
  }

  @ParameterizedTest
  @EnumSource
  void aRegistryAllowsWhatTheExampleAllowsAndNoMore(Distribution version) {
    int port = Ports.free();
    String host = "localhost:" + port;
    Path image = Images.random(work, 1000);
    try (Daemon unused = version.serve(config(port)).start("registry").awaitPort(port)) {
      Client ci = new Client(Client.Kind.SKOPEO, work).as("ci", PASSWORD, host);
      ci.push(image, host + "/ci/app:1").succeeds();
      ci.push(image, host + "/public/app:1").succeeds();
      ci.pull(host + "/ci/app:1").succeeds();
      assertThat(ci.push(image, host + "/other/app:1").fails()).contains("denied");
      assertThat(ci.delete(host + "/ci/app:1").fails()).contains("401");

      Client stranger = new Client(Client.Kind.SKOPEO, work);
      stranger.pull(host + "/public/app:1").succeeds();
      assertThat(stranger.pull(host + "/ci/app:1").fails()).contains("denied");
      assertThat(stranger.push(image, host + "/public/app:2").fails()).contains("denied");
      assertThat(
              new Client(Client.Kind.CRANE, work)
                  .as("ci", "wrong", host)
                  .pull(host + "/public/app:1")
                  .fails())
          .contains("wrong user name or password");

      assertThat(java(TAGS, "http://" + host, "public/app").succeeds()).isEqualTo("[1]");
    }
    assertThat(realm.log()).as("neither Quarkus nor a library has anything to say").isEmpty();
  }

  @Test
  void theReasonForA503ReachesTheProgramsLogAndNotTheClient() {
    int port = Ports.free();
    String source =
        documented("java", "import").replace("Refused()", "Unavailable(\"no database\")");
    try (Daemon broken = startRealm(source, port)) {
      String answer =
          Program.of("curl", "-si", "--noproxy", "*", "-u", "ci:wrong")
              .with("http://127.0.0.1:" + port + "/token")
              .succeeds();
      assertThat(answer).startsWith("HTTP/1.1 503").doesNotContain("no database");
      assertThat(broken.log()).contains("WARNING: cannot check a password", "no database");
    }
  }

  private static Daemon startRealm(String source, int port) {
    return java(source, work.resolve("token.key"), work.resolve("token.crt"), port)
        .env("CI_PASSWORD", PASSWORD)
        .start("java-api")
        .awaitPort(port);
  }

  /** Runs a program from its source. It has chosen no provider for SLF4J. */
  private static Program java(String source, Object... arguments) {
    Path file = Disk.write(Disk.folder(work, "source").resolve("Main.java"), source);
    return Program.of(JAVA, "-Dslf4j.internal.verbosity=ERROR", "-cp", classPath, file)
        .with(arguments);
  }

  /** The project's jar and what it needs at run time, less the groups that the page excludes. */
  private static String documentedClassPath() throws IOException {
    List<String> excluded =
        Pattern.compile("<exclusion><groupId>(.*?)<")
            .matcher(documented("xml", "<"))
            .results()
            .map(group -> "/" + group.group(1) + ".")
            .toList();
    try (Stream<Path> files = Files.walk(Path.of("target/quarkus-app/lib"))) {
      return files
          .map(Path::toString)
          .filter(file -> file.endsWith(".jar") && excluded.stream().noneMatch(file::contains))
          .collect(joining(":", "target/*:", ""));
    }
  }

  private static Path config(int port) {
    Path home = Disk.folder(work, "registry");
    String auth =
        documented("yaml", "auth:")
            .replace("5001", String.valueOf(realmPort))
            .replace("/etc/registry", work.toString());
    return Disk.write(
        home.resolve("config.yml"),
        """
        version: 0.1
        storage: {filesystem: {rootdirectory: "%s"}, delete: {enabled: true}}
        http: {addr: "127.0.0.1:%d"}
        %s
        """
            .formatted(home.resolve("images"), port, auth));
  }

  /** The block of code in that language that starts so. */
  private static String documented(String language, String start) {
    Matcher block =
        Pattern.compile("```" + language + "\n(" + start + ".*?)```", Pattern.DOTALL)
            .matcher(Disk.read(Path.of("docs/java-api.md")));
    assertThat(block.find()).as("a block of %s", language).isTrue();
    return block.group(1);
  }
}
