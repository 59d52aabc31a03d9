package io.moorgate.e2e;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.moorgate.identity.Htpasswd;
import io.moorgate.os.LocalFiles;
import io.moorgate.testbed.Client;
import io.moorgate.testbed.Daemon;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Images;
import io.moorgate.testbed.Ports;
import io.moorgate.testbed.Program;
import io.moorgate.testbed.Replica;
import io.moorgate.testbed.Site;
import io.moorgate.text.Quote;
import java.io.IOException;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The README's first screen. */
@Tag("e2e")
class FirstRunIT {
  @TempDir Path work;

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void withARegistryAPushWorksAtOnceAndBothStopTogether(boolean killed) {
    int port = Ports.free();
    String host = "localhost:" + port;
    Path state = work.resolve("data");
    try (Replica moorgate =
        Site.inDirectory(state)
            .env("REGISTRY_AUTH_FILE", work.resolve("podman-auth.json"))
            .serve(Ports.free(), "--with-registry", "--registry-listen", port)) {
      String password = Disk.read(state.resolve("admin-password"));
      Client.dockerLogin(work, host, "admin", password).succeeds();
      new Client(Client.Kind.SKOPEO, work)
          .as("admin", password, host)
          .push(Images.random(work, 1000), host + "/hello")
          .succeeds();
      if (killed) {
        moorgate.daemon().kill();
      }
    }
    await().until(() -> !Ports.isOpen(port));
  }

  @Test
  void aPortThatIsTakenLeavesNoHostBehind() throws IOException {
    Site site = Site.inDirectory(work);
    try (var taken = new ServerSocket(0)) {
      assertThat(
              site.command("serve", "--with-registry", "--registry-listen", taken.getLocalPort())
                  .with("--listen=0", "--tls-listen=0", "--management-listen=0")
                  .fails())
          .contains("choose another with --registry-listen");
    }
    int port = Ports.free();
    try (Replica moorgate =
        site.serve(Ports.free(), "--with-registry", "--registry-listen", port)) {
      assertThat(moorgate.daemon().log()).contains("docker login localhost:" + port + " ");
    }
    try (Replica moved = site.serve(Ports.free(), "--with-registry", "--registry-listen", 0)) {
      assertThat(moved.daemon().log()).contains("the config sends clients to localhost:" + port);
    }
  }

  @Test
  void moorgateStopsWhenTheRegistryDoes() {
    try (Replica moorgate =
        Site.inDirectory(work)
            .serve(Ports.free(), "--with-registry", "--registry-listen", Ports.free())) {
      Process process = moorgate.daemon().process();
      process
          .descendants()
          .filter(child -> child.info().command().orElse("").endsWith("registry"))
          .forEach(ProcessHandle::destroyForcibly);
      await().until(() -> !process.isAlive());
      assertThat(process.exitValue()).isEqualTo(1);
      assertThat(moorgate.daemon().log()).contains("the registry has stopped");
    }
  }

  @Test
  void aPasswordIsAskedForWithNoEcho() throws IOException {
    String command = Quote.shell(Site.PROGRAM.toString()) + " user add erin --dir " + work;
    try (Daemon terminal =
        Program.of("script", "--quiet", "--flush", "-c", command, "/dev/null").start("terminal")) {
      for (String prompt : List.of("Password for erin:", "Once more:")) {
        terminal.awaitLog(prompt);
        terminal
            .process()
            .getOutputStream()
            .write((Site.passwordOf("erin") + "\n").getBytes(UTF_8));
        terminal.process().getOutputStream().flush();
      }
      await().until(() -> terminal.log().contains("added erin"));
      assertThat(terminal.log()).doesNotContain(Site.passwordOf("erin"));
    }
    assertThat(
            new Htpasswd(LocalFiles.readText(work.resolve("htpasswd")))
                .entries()
                .get(0)
                .hash()
                .matches(Site.passwordOf("erin")))
        .isTrue();
  }
}
