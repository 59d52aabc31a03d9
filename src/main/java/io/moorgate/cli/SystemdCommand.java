package io.moorgate.cli;

import io.moorgate.os.ThisProcess;
import io.moorgate.recipes.SystemdUnit;
import io.moorgate.text.Address;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Prints a systemd unit. */
@Command(
    name = "systemd",
    description = "For systemd: a service that runs `serve --with-registry`.",
    footer = "moorgate config systemd > /etc/systemd/system/moorgate.service")
final class SystemdCommand extends Subcommand {
  @Option(
      names = "--dir",
      paramLabel = "DIR",
      description = "The state directory (default: " + SystemdUnit.USUAL_DIRECTORY + ").")
  Path directory = Path.of(SystemdUnit.USUAL_DIRECTORY);

  @Option(
      names = "--user",
      paramLabel = "USER",
      description = "The system user that runs it (default: moorgate).")
  String user = "moorgate";

  @Option(
      names = "--program",
      paramLabel = "FILE",
      description = "Where Moorgate is installed (default: where it is now).")
  @Nullable Path program;

  @Option(
      names = "--registry-listen",
      paramLabel = "H:P",
      description = "For the registry (default: loopback, on the port of `host`).")
  @Nullable Address registryListen;

  @Option(names = "--no-registry", description = "Run only the token realm and the gate.")
  boolean noRegistry;

  @Mixin TlsOptions tls;

  @Override
  void run() {
    if (noRegistry && registryListen != null) {
      throw wrongUsage("give only one of --no-registry and --registry-listen");
    }
    out().print(checked(() -> unit().render()));
  }

  private SystemdUnit unit() {
    Path launcher =
        Optional.ofNullable(program)
            .or(ThisProcess::launcher)
            .orElse(Path.of("/usr/local/bin/moorgate"));
    return new SystemdUnit(
        launcher,
        terminal().variable("JAVA_HOME").map(Path::of),
        user,
        directory,
        !noRegistry,
        Optional.ofNullable(registryListen),
        tls.choice());
  }
}
