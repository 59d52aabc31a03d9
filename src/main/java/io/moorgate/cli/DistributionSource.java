package io.moorgate.cli;

import io.moorgate.os.Programs;
import io.moorgate.text.Failure;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/**
 * The ways to get Distribution's program without root, in the order in which they are tried. Each
 * tool checks what it downloads, and follows the machine's own mirrors and proxies.
 */
enum DistributionSource {
  DEBIAN("apt-get"),
  GO("go"),
  DOCKER("docker"),
  PODMAN("podman");

  private static final String VERSION = "3.1.3";
  private static final String PACKAGE = "docker-registry";
  private static final String IMAGE = "docker.io/library/registry:" + VERSION;
  static final String MODULE = "github.com/distribution/distribution/v3/cmd/registry@v" + VERSION;

  private final String tool;

  DistributionSource(String tool) {
    this.tool = tool;
  }

  String tool() {
    return tool;
  }

  /** The system's release decides the version of its package. */
  String version() {
    return this == DEBIAN ? "debian" : VERSION;
  }

  boolean suitsThisSystem() {
    return this == GO || System.getProperty("os.name").equals("Linux");
  }

  String plan() {
    return switch (this) {
      case DEBIAN -> "unpacking the package " + PACKAGE + ", without installing it";
      case GO -> "running `go install " + MODULE + "`, which takes minutes";
      case DOCKER, PODMAN -> "copying it out of " + IMAGE + " with " + tool;
    };
  }

  /** Leaves the program somewhere under {@code work}, and says where. */
  Path fetch(String toolPath, Path work) throws IOException {
    return switch (this) {
      case DEBIAN -> unpack(toolPath, work);
      case GO -> build(toolPath, work);
      case DOCKER, PODMAN -> copyOut(toolPath, work);
    };
  }

  private static Path unpack(String apt, Path work) throws IOException {
    try {
      Programs.run(work, List.of(apt, "download", PACKAGE));
    } catch (Failure listsAreMissingOrOld) {
      // Only root may update the machine's own.
      Files.createDirectories(work.resolve("lists/partial"));
      String lists = "-oDir::State::Lists=" + work.resolve("lists");
      String cache = "-oDir::Cache=" + work;
      Programs.run(work, List.of(apt, lists, cache, "update"));
      Programs.run(work, List.of(apt, lists, cache, "download", PACKAGE));
    }
    try (Stream<Path> files = Files.list(work)) {
      for (Path file : files.filter(path -> path.toString().endsWith(".deb")).toList()) {
        Programs.run(work, List.of("dpkg-deb", "--extract", file.toString(), "package"));
      }
    }
    return work.resolve("package/usr/bin/docker-registry");
  }

  private static Path build(String go, Path work) throws IOException {
    Programs.run(
        work, List.of("env", "GOBIN=" + work, "CGO_ENABLED=0", go, "install", "-trimpath", MODULE));
    return work.resolve("registry");
  }

  /** The image's program is static, so it runs outside a container too. */
  private static Path copyOut(String engine, Path work) throws IOException {
    String container = Programs.run(work, List.of(engine, "create", IMAGE));
    try {
      Programs.run(work, List.of(engine, "cp", container + ":/bin/registry", "registry"));
    } finally {
      Programs.run(work, List.of(engine, "rm", "--volumes", container));
    }
    return work.resolve("registry");
  }
}
