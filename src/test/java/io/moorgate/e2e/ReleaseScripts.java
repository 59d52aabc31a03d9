package io.moorgate.e2e;

import io.moorgate.testbed.CheckoutImages;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Program;
import java.nio.file.Path;
import java.time.Duration;

/**
 * The scripts of {@code src/main/release}, in a repository of its own with this checkout's files.
 */
final class ReleaseScripts {
  static final String DOWNLOADS = "https://releases.test/download";

  private final Path clone;
  private final Path base;

  ReleaseScripts(Path work, String... tags) {
    clone = Disk.folder(work, "clone");
    base = CheckoutImages.base(work);
    Program.of("bash", "-o", "pipefail", "-c")
        .with(
            "git ls-files -zco --exclude-standard | tar -c --null --ignore-failed-read -T - | tar -xC \"$0\"",
            clone)
        .succeeds();
    // The default base is on the internet.
    Disk.write(clone.resolve(".mvn/maven.config"), "-Dimage.base=${env.IMAGE_BASE}\n");
    git("init").succeeds();
    git("add", ".").succeeds();
    git("commit", "--message=Release").succeeds();
    for (String tag : tags) {
      git("tag", "--message=Release", tag).succeeds();
    }
  }

  Path file(String name) {
    return clone.resolve(name);
  }

  Program git(Object... arguments) {
    return Program.of("git", "-C", clone, "-c", "user.name=test", "-c", "user.email=test@localhost")
        .with(arguments)
        .env("GIT_CONFIG_GLOBAL", "/dev/null");
  }

  Program build(Object... arguments) {
    return script("build").with(arguments).env("IMAGE_BASE", "tar://" + base);
  }

  /**
   * Maven is told that this machine is one. So the libraries and the image's config are for arm64,
   * but the Java runtime is this machine's, and the image cannot run.
   */
  Program buildAsIfOnArm64(Object... arguments) {
    return build(arguments).env("MAVEN_OPTS", "-Dos.arch=aarch64").env("IMAGE_BASE", "scratch");
  }

  /** The builder runs only on Linux on amd64, so the other platforms get relabelled copies. */
  void copyNativePartsForOtherPlatforms(Path built) {
    String script =
        """
        cd "$0"
        file=$(echo files/*-linux-amd64.tar.gz)
        for platform in linux-arm64 darwin-arm64; do
          (cat "$file" && gzip <<<"$platform") >"${file/linux-amd64/$platform}"
        done
        mkdir copy && tar -xf images/native-amd64.tar -C copy
        sed -i 's/"amd64"/"arm64"/' copy/config.json
        (cd copy && tar -cf ../images/native-arm64.tar *) && rm -r copy
        """;
    Program.of("bash", "-ec", script, built).succeeds();
  }

  Program publish(Object... arguments) {
    return script("publish").with(arguments).env("RELEASE_DOWNLOADS", DOWNLOADS);
  }

  private Program script(String name) {
    return Program.of(file("src/main/release/" + name)).within(Duration.ofMinutes(60));
  }
}
