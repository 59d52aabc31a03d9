package io.moorgate.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.testbed.CheckoutImages;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Engine;
import io.moorgate.testbed.Ports;
import io.moorgate.testbed.Program;
import io.moorgate.testbed.Replica;
import io.moorgate.testbed.Site;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code serve --with-registry} on machines that have no Distribution, and one way to get it. */
@Tag("e2e")
class FetchedRegistryIT {
  private static final List<String> WAYS =
      List.of("registry", "docker-registry", "apt-get", "dpkg-deb", "go", "docker", "podman");

  @TempDir Path work;

  @Test
  void debiansPackageIsUnpackedOnceEvenWithNoListsOfPackages() {
    Path noLists =
        Disk.write(work.resolve("apt.conf"), "Dir::State::Lists \"" + work + "/nothing\";");
    Site site = machineWith("apt-get", "dpkg-deb").env("APT_CONFIG", noLists);

    assertThat(servePush(site))
        .contains("unpacking the package docker-registry", "Distribution 2.8.")
        .contains("cache/moorgate/distribution-debian/registry");
    assertThat(work.resolve("cache/moorgate/distribution-debian").toFile().list())
        .containsExactly("registry");
    assertThat(servePush(machineWith())).doesNotContain("there is no Distribution");
  }

  @Test
  void goBuildsItWhereThePackageCannotBeUnpacked() {
    // With the cache and the flags of build-tools, there is little left to compile.
    Site site =
        machineWith("apt-get", "go")
            .env("GOCACHE", Program.of("go", "env", "GOCACHE").succeeds().strip())
            .env("GOFLAGS", "-gcflags=all=-dwarf=false");

    assertThat(servePush(site)).contains("that failed: ", "go install", "Distribution v3.1.3");
  }

  @Test
  void dockerCopiesItOutOfTheImageAndLeavesNoContainer() {
    try (Engine engine = Engine.start("{}")) {
      engine.load(CheckoutImages.registry(work, "localhost/registry:3"), "registry:3.1.3");
      String socket = engine.beside(Program.of("printenv", "DOCKER_HOST")).succeeds().strip();

      assertThat(servePush(machineWith("docker").env("DOCKER_HOST", socket)))
          .contains("out of docker.io/library/registry:3.1.3", "Distribution v3.1.3");
      assertThat(engine.docker("ps", "--all", "--quiet").succeeds()).isEmpty();
    }
  }

  /** JUnit would warn of each link. */
  @AfterEach
  void forgetThePath() {
    Program.of("rm", "-rf", work.resolve("bin")).succeeds();
  }

  /** This machine, with only these of the ways to a registry. */
  private Site machineWith(String... ways) {
    Path bin = work.resolve("bin");
    forgetThePath();
    Program.of("cp", "-rs", "/usr/bin", bin).succeeds();
    WAYS.forEach(name -> Program.of("rm", "-f", bin.resolve(name)).succeeds());
    for (String name : ways) {
      Program.of("ln", "-s", Program.locate(name), bin).succeeds();
    }
    return Site.inDirectory(Disk.folder(work, "data"))
        .env("PATH", bin)
        .env("XDG_CACHE_HOME", work.resolve("cache"));
  }

  /** Returns what the server said. */
  private String servePush(Site site) {
    try (Replica moorgate =
        site.serve(Ports.free(), "--with-registry", "--registry-listen", Ports.free())) {
      site.command("image", "push", Disk.write(work.resolve("note"), "text"), "note:1").succeeds();
      return moorgate.daemon().log();
    }
  }
}
