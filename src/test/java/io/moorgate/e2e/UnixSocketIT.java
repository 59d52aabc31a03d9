package io.moorgate.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.testbed.Client;
import io.moorgate.testbed.Daemon;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Distribution;
import io.moorgate.testbed.Images;
import io.moorgate.testbed.Nginx;
import io.moorgate.testbed.Ports;
import io.moorgate.testbed.Program;
import io.moorgate.testbed.Site;
import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code serve --listen unix:PATH} behind nginx, whose workers run as another user. */
@Tag("e2e")
class UnixSocketIT {
  @TempDir Path work;

  @Test
  void nginxReachesTheRealmAndTheGateAtASocketThatReplacedAStaleOne() throws IOException {
    Files.setPosixFilePermissions(work, PosixFilePermissions.fromString("rwx--x--x"));
    Path socket = work.resolve("moorgate.sock");
    try (var stale = ServerSocketChannel.open(StandardProtocolFamily.UNIX)) {
      stale.bind(UnixDomainSocketAddress.of(socket));
    }
    String host = "localhost:" + Ports.free();
    int behind = Ports.free();
    int tls = Ports.free();
    int management = Ports.free();
    Site site = Scenario.site(work, host, "http://" + host, "");
    try (Daemon moorgate =
            serve(site, socket, tls, management).start("moorgate").awaitLog("Moorgate listens");
        Daemon registry = Distribution.V3.start(site, work, behind, "--behind-gate");
        Daemon nginx =
            Nginx.start(
                work,
                site.command("config", "nginx", "--moorgate", "unix:" + socket)
                    .with("--registry", behind)
                    .succeeds())) {
      assertThat(moorgate.log()).contains("listens on unix:" + socket).doesNotContain("WARN");
      assertThat(OpenPorts.of(moorgate)).containsExactlyInAnyOrder(tls, management);
      assertThat(serve(site, socket, 0, 0).fails()).contains("another program listens there");

      Path image = Images.random(work, 1_000);
      String name = host + "/apps/web:1";
      new Client(Client.Kind.CRANE, work).as("writer", host).push(image, name).succeeds();
      Client reader = new Client(Client.Kind.CRANE, work).as("reader", host);
      reader.pull(name).succeeds();
      reader.push(image, name + "b").fails();
    }
    assertThat(socket).doesNotExist();
  }

  @Test
  void aFileThatIsNoSocketIsLeftAlone() {
    Path file = Disk.write(work.resolve("notes"), "mine");
    assertThat(serve(Site.inDirectory(work.resolve("state")), file, 0, 0).fails())
        .contains("cannot listen on unix:" + file + " (that file is not a socket)");
    assertThat(file).hasContent("mine");
  }

  private static Program serve(Site site, Path socket, int tls, int management) {
    return site.command("serve", "--listen", "unix:" + socket)
        .with("--tls-listen", tls, "--management-listen", management);
  }
}
