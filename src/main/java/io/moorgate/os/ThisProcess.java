package io.moorgate.os;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.stream.Stream;

/** How this process was started. */
public final class ThisProcess {
  private static final int TYPE_BITS = 0xF000;
  private static final int CHARACTER_DEVICE = 0x2000;

  private ThisProcess() {}

  public static boolean isNativeExecutable() {
    return System.getProperty("org.graalvm.nativeimage.imagecode") != null;
  }

  /** The name that it was called by, which for a link is the link's own. */
  public static String name() {
    // On a JVM, only the launcher knows.
    String called = isNativeExecutable() ? firstWord() : System.getProperty("moorgate.program", "");
    return called.substring(called.lastIndexOf('/') + 1);
  }

  /** The file that starts this program: the executable, or the script of a clone or an archive. */
  public static Optional<Path> launcher() {
    if (isNativeExecutable()) {
      return ProcessHandle.current().info().command().map(Path::of);
    }
    // The jar is in target/quarkus-app, or in lib/moorgate.
    Path jar = Path.of(System.getProperty("java.class.path")).toAbsolutePath();
    return Stream.of("../../bin/moorgate", "../../moorgate")
        .map(script -> jar.resolveSibling(script).normalize())
        .filter(Files::isRegularFile)
        .findFirst();
  }

  /**
   * Whether standard error is a terminal, or a device such as /dev/null that keeps nothing. Java's
   * {@code Console} speaks only for the other two streams.
   */
  public static boolean errorsGoToATerminal() {
    try {
      int mode = (Integer) Files.getAttribute(Path.of("/dev/fd/2"), "unix:mode");
      return (mode & TYPE_BITS) == CHARACTER_DEVICE;
    } catch (IOException | UnsupportedOperationException e) {
      return false;
    }
  }

  private static String firstWord() {
    try {
      return new String(Files.readAllBytes(Path.of("/proc/self/cmdline")), UTF_8).split("\0", 2)[0];
    } catch (IOException notLinux) {
      // Second best, because on Linux this follows links.
      return ProcessHandle.current().info().command().orElse("");
    }
  }
}
