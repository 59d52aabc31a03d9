package io.moorgate.testbed;

import java.nio.file.Path;

/** A real Docker engine with Compose, on a network of its own that leads nowhere. */
public final class Engine implements AutoCloseable {
  private static final Path SCRIPT = Path.of("src/test/testbed/engine").toAbsolutePath();

  private Engine() {}

  public static Engine start(String daemonJson) {
    Program.of(SCRIPT, "up", daemonJson).succeeds();
    return new Engine();
  }

  /** The same command, where {@code localhost} is the engine's and {@code docker} talks to it. */
  public Program beside(Program command) {
    return command.under(SCRIPT, "run");
  }

  public Program docker(Object... arguments) {
    return Program.of(SCRIPT, "run", "docker").with(arguments);
  }

  /** Loads an archive of one image, and gives it this name too. */
  public void load(Path archive, String name) {
    String said = docker("load", "--quiet", "--input", archive).succeeds().strip();
    docker("tag", said.substring(said.lastIndexOf(' ') + 1), name).succeeds();
  }

  /** An empty registry that lets everyone in, on each address of the engine's network. */
  public Daemon startUpstream(Path work, int port) {
    String config =
        """
        version: 0.1
        storage: {inmemory: {}}
        http: {addr: ":%d"}
        """
            .formatted(port);
    return beside(Distribution.V3.serve(Disk.write(work.resolve("upstream.yml"), config)))
        .start("upstream")
        .awaitLog("listening on");
  }

  @Override
  public void close() {
    Program.of(SCRIPT, "down").succeeds();
  }
}
