package io.moorgate.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.testbed.Daemon;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Distribution;
import io.moorgate.testbed.Http;
import io.moorgate.testbed.Ports;
import io.moorgate.testbed.Program;
import io.moorgate.testbed.Replica;
import io.moorgate.testbed.Site;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Commands beside a service that runs on the same directory, in another process. */
@Tag("e2e")
class OneMachineIT {
  @TempDir static Path work;
  @AutoClose static Replica moorgate;
  @AutoClose static Daemon registry;
  static Shell shell;
  static String host;

  @BeforeAll
  static void start() {
    int port = Ports.free();
    int realm = Ports.free();
    host = "localhost:" + port;
    shell = new Shell(work.resolve("moorgate-data"));
    Disk.write(
        shell.directory().resolve("moorgate.yaml"),
        "host: %s\nurl: http://localhost:%d\n".formatted(host, realm));
    Site site = Site.inDirectory(shell.directory());
    moorgate = site.serve(realm);
    registry = Distribution.V3.start(site, work, port);
  }

  @Test
  void aChangeToAUserOrATokenIsInForceWhenItsCommandEnds() {
    shell.pipe("first", "user add alice --password-stdin").succeeded();
    assertThat(moorgate.login(Http.basic("alice", "first"))).isEqualTo(200);

    String token = shell.run("token create ci --for alice").succeeded().strip();
    assertThat(moorgate.login(Http.basic("alice", token))).isEqualTo(200);

    shell.run("token revoke ci").succeeded();
    assertThat(moorgate.login(Http.basic("alice", token))).isEqualTo(401);
  }

  @Test
  void imageFindsTheRegistryAndTheFirstPasswordInTheDirectory() {
    Path file = Disk.write(work.resolve("notes.txt"), "text");

    assertThat(shell.run("image push " + file + " notes:1").succeeded())
        .startsWith(host + "/notes:1@sha256:");
    Program.Result list =
        Program.of(Site.PROGRAM, "image", "list").under("env", "--chdir", work).run();

    assertThat(list.out()).contains("notes");
    assertThat(list.err()).contains("./moorgate-data", "--namespace");
    shell.run("image list --dir", work.resolve("typo").toString()).refused(1, "typo");
    shell.run("image list --dir a --namespace b").refused(2, "only one of");
  }

  /** The testbed runs as root. */
  @Test
  void whatRootWritesBelongsToTheOwnerOfTheDirectory() throws IOException {
    var theirs = new Shell(Disk.folder(work, "theirs"));
    theirs.write("moorgate.yaml", "host: localhost");
    Program.of("chown", "4242:4343", theirs.directory()).succeeds();

    theirs.prepare();
    theirs.run("token create ci --for admin").succeeded();
    theirs.run("keys rotate").succeeded();

    try (Stream<Path> all = Files.walk(theirs.directory())) {
      for (Path file : all.toList()) {
        assertThat(Files.readAttributes(file, "unix:uid,gid").values())
            .as(file.toString())
            .containsExactlyInAnyOrderElementsOf(
                file.endsWith("moorgate.yaml") ? List.of(0, 0) : List.of(4242, 4343));
      }
    }
    assertThat(theirs.directory().resolve("tokens/tokens.json")).exists();
  }
}
