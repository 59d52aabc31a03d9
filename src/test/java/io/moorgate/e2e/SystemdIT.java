package io.moorgate.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.testbed.Daemon;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Images;
import io.moorgate.testbed.Ports;
import io.moorgate.testbed.Program;
import io.moorgate.testbed.Site;
import io.moorgate.testbed.TlsFiles;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The unit of {@code config systemd}, and the backup of docs/one-machine.md. */
@Tag("e2e")
class SystemdIT {
  @TempDir Path work;

  @ParameterizedTest
  @ValueSource(
      strings = {
        "--user,registry",
        "--no-registry,--dir,/srv/100% of my images",
        "--registry-listen,:443,--tls-cert,/etc/my certs/#1;.crt,--tls-key,key"
      })
  void systemdFindsNoFaultInTheUnitAndRatesItAsConfined(String options) {
    Path unit = Disk.write(work.resolve("moorgate.service"), unit((Object[]) options.split(",")));

    assertThat(Disk.read(unit)).contains("ExecStart=" + Site.PROGRAM + " serve ");
    assertThat(Program.of("systemd-analyze", "verify", unit).run())
        .isEqualTo(new Program.Result(0, "", ""));
    Program.of("systemd-analyze", "security", "--offline=true", "--threshold=25", unit).succeeds();
  }

  @ParameterizedTest
  @ValueSource(strings = {"--user=a b", "--dir=/a\nUser=root", "--dir=/$HOME", "--program=/a\"b"})
  void whatAUnitCannotHoldIsRefused(String option) {
    assertThat(Program.of(Site.PROGRAM, "config", "systemd", option).run().exitCode()).isEqualTo(2);
  }

  @Test
  void aBackupBringsBackUsersTokensKeysAndImagesInAnotherFolder() {
    int port = Ports.free();
    String host = "localhost:" + port;
    TlsFiles tls = TlsFiles.issue(work, "localhost", "127.0.0.1");
    Path first = Disk.folder(work, "first");
    Disk.write(first.resolve("moorgate.yaml"), "host: " + host);
    Path second = Disk.folder(work, "second");
    String authority;
    try (var unused = startAsTheUnitSays(first, port, tls)) {
      String token =
          Site.inDirectory(first).command("token", "create", "ci", "--for", "admin").succeeds();
      crane(tls, "auth", "login", host, "-u", "admin", "--password-stdin").input(token).succeeds();
      crane(tls, "push", Images.random(work, 1000), host + "/app:1").succeeds();
      authority = Site.inDirectory(first).command("keys", "ca").succeeds();
    }

    runLineOfTheGuide("tar -czf", first);
    runLineOfTheGuide("tar -xzf moorgate-backup", second);

    try (var unused = startAsTheUnitSays(second, port, tls)) {
      crane(tls, "validate", "--remote", host + "/app:1").succeeds();
      assertThat(Site.inDirectory(second).command("keys", "ca").succeeds()).isEqualTo(authority);
    }
  }

  private static String unit(Object... options) {
    return Program.of(Site.PROGRAM, "config", "systemd").with(options).succeeds();
  }

  private static Daemon startAsTheUnitSays(Path state, int port, TlsFiles tls) {
    String unit =
        unit(
            "--dir=" + state,
            "--registry-listen=" + port,
            "--tls-cert=" + tls.certificate(),
            "--tls-key=" + tls.key());
    String command = lineWith("ExecStart=", unit).replace("ExecStart=", "exec ");
    return Program.of("sh", "-c", command + " --listen 0 --tls-listen 0 --management-listen 0")
        .start("moorgate")
        .awaitLog("The registry listens on https://");
  }

  private void runLineOfTheGuide(String text, Path state) {
    String line = lineWith(text, Disk.read(Path.of("docs/one-machine.md")));
    Program.of("env", "--chdir", work, "sh", "-c", line.replace("/var/lib/moorgate", "" + state))
        .succeeds();
  }

  private static String lineWith(String text, String lines) {
    return lines.lines().filter(line -> line.contains(text)).findFirst().orElseThrow();
  }

  private Program crane(TlsFiles tls, Object... arguments) {
    return Program.of("crane", arguments).env("SSL_CERT_FILE", tls.ca()).env("DOCKER_CONFIG", work);
  }
}
