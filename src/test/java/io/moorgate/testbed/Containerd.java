package io.moorgate.testbed;

import java.nio.file.Path;

/** A real containerd with an empty store of its own. It fetches images, and runs none. */
public final class Containerd implements AutoCloseable {
  private static final String CONFIG =
      """
      version = 3
      disabled_plugins = ["io.containerd.cri.v1.runtime", "io.containerd.cri.v1.images",
        "io.containerd.grpc.v1.cri", "io.containerd.nri.v1.nri", "io.containerd.internal.v1.opt"]
      """;

  private final Path socket;
  private final Daemon daemon;

  public Containerd(Path work) {
    Path home = Disk.folder(work, "containerd");
    socket = home.resolve("sock");
    daemon =
        Program.of(
                "containerd", "-c", Disk.write(home.resolve("config.toml"), CONFIG), "-a", socket)
            .with("--root", home.resolve("root"), "--state", home.resolve("state"))
            .start("containerd")
            .awaitLog("successfully booted");
  }

  public Program ctr(Object... arguments) {
    return Program.of("ctr", "-a", socket).with(arguments);
  }

  @Override
  public void close() {
    daemon.close();
  }
}
