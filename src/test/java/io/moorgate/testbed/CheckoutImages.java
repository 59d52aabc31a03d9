package io.moorgate.testbed;

import java.nio.file.Path;
import java.time.Duration;
import java.util.regex.Pattern;

/** The images of an installation, made from this checkout and the programs on this machine. */
public final class CheckoutImages {
  private static final String ARCHIVE = "target/moorgate-image.tar";

  private static String built = "";

  private CheckoutImages() {}

  /**
   * Runs the steps of the {@code image} profile on the program as it is already packaged, so that
   * nothing changes under the tests that run it.
   */
  public static synchronized Path moorgate(Path work, String name) {
    if (!name.equals(built)) {
      build(
          Path.of("").toAbsolutePath(),
          work,
          name,
          NativeExecutable.UNDER_TEST ? "-Pimage,native" : "-Pimage");
      built = name;
    }
    return Path.of(ARCHIVE).toAbsolutePath();
  }

  /** The image of the last release, by that release's own recipe. */
  public static Path released(Path work, String name) {
    build(Release.CHECKOUT, work, name, "-Pimage");
    return Release.CHECKOUT.resolve(ARCHIVE);
  }

  private static void build(Path checkout, Path work, String name, String profiles) {
    Program.of("mvn", "--batch-mode", "--quiet", profiles, "exec:exec@stage-image", "jib:buildTar")
        .under("env", "--chdir", checkout)
        .with("-Dimage.name=" + name, "-Dimage.base=tar://" + base(work))
        .env("MAVEN_OPTS", "-XX:TieredStopAtLevel=1")
        .within(Duration.ofMinutes(10))
        .succeeds();
  }

  /** Distribution 3, with busybox for a shell as in the official image. */
  public static Path registry(Path work, String name) {
    Path root = Disk.folder(work, "rootfs");
    Program.of(
            "install", "-D", "-t", root.resolve("bin"), Program.locate("registry"), "/bin/busybox")
        .succeeds();
    Program.of("ln", "-s", "busybox", root.resolve("bin/sh")).succeeds();
    return Images.of(root, name, "registry");
  }

  /** This machine's C libraries and the test builder's, and no Java. */
  public static Path base(Path work) {
    Path root = Disk.folder(work, "rootfs");
    Pattern.compile(
            "(?m)=> (/\\S+/(ld-linux[\\w-]*|lib(c|m|dl|rt|pthread|z|gcc_s|stdc\\+\\+))\\.so\\.\\d+)$")
        .matcher(Program.of("ldconfig", "-p").succeeds())
        .results()
        .map(library -> library.group(1))
        .forEach(library -> copy(library, root));
    // The loader, under the name by which programs ask for it.
    Pattern.compile("(?m)^\\s+(/\\S+)")
        .matcher(Program.of("ldd", "/bin/sh").succeeds())
        .results()
        .forEach(loader -> copy(loader.group(1), root));
    NativeExecutable.builderLibraries().forEach(library -> copy(library, root));
    Program.of("mkdir", "-m", "1777", root.resolve("tmp")).succeeds();
    return Images.of(root, "localhost/base:1", "none");
  }

  private static void copy(String file, Path root) {
    Program.of("install", "-D", file, root + file).succeeds();
  }
}
