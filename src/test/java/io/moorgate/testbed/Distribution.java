package io.moorgate.testbed;

import java.nio.file.Path;

/** The two lines of the registry. */
public enum Distribution {
  V2("docker-registry"),
  V3("registry");

  private final String program;

  Distribution(String program) {
    this.program = program;
  }

  /** Runs the registry with the configuration that {@code config registry} prints. */
  public Daemon start(Site site, Path work, int port, Object... options) {
    Path home = Disk.folder(work, "registry");
    String config =
        site.command(
                "config",
                "registry",
                "--listen",
                "127.0.0.1:" + port,
                "--storage",
                home.resolve("images"))
            .with(options)
            .succeeds();
    return serve(Disk.write(home.resolve("config.yml"), config)).start(program).awaitPort(port);
  }

  /** Runs a registry that knows nothing of Moorgate, and lets in this one user. */
  public Daemon withPassword(Path work, int port, String user) {
    Path home = Disk.folder(work, "upstream");
    String config =
        """
        version: 0.1
        storage: {filesystem: {rootdirectory: "%s"}}
        http: {addr: "127.0.0.1:%d"}
        auth: {htpasswd: {realm: upstream, path: "%s"}}
        """
            .formatted(
                home.resolve("images"),
                port,
                Disk.write(home.resolve("htpasswd"), Site.htpasswd(user)));
    return serve(Disk.write(home.resolve("config.yml"), config)).start("upstream").awaitPort(port);
  }

  /** A {@code PATH} on which this is the {@code registry}. */
  public String firstOnPath(Path work) {
    Path bin = Disk.folder(work, "bin");
    Program.of("ln", "-s", Program.locate(program), bin.resolve("registry")).succeeds();
    return bin + ":" + System.getenv("PATH");
  }

  public Program serve(Path config) {
    return Program.of(program, "serve", config).env("OTEL_TRACES_EXPORTER", "none");
  }
}
