package io.moorgate.testbed;

import java.io.File;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** What tests do differently when {@link Site#PROGRAM} is the native executable. */
public final class NativeExecutable {
  /** The {@code native} profile names the file that Quarkus builds. */
  public static final boolean UNDER_TEST = Site.PROGRAM.toString().endsWith("-runner");

  private NativeExecutable() {}

  /**
   * The command, with these options of a JVM after the executable's name. That is where it takes
   * them, having no launcher to read {@code MOORGATE_JAVA_OPTS}.
   */
  static List<String> withOptions(List<String> command, String javaOptions) {
    int program = command.indexOf(Site.PROGRAM.toString());
    if (!UNDER_TEST || program < 0) {
      return command;
    }
    List<String> words = new ArrayList<>(command);
    words.addAll(
        program + 1,
        Stream.of(javaOptions.split(" "))
            .filter(option -> !option.isEmpty() && !option.startsWith("-XX:Tiered"))
            .toList());
    return words;
  }

  /** The libraries that it loads from the test builder's folder. Mandrel links them in. */
  static List<String> builderLibraries() {
    File[] libraries = Program.TOOLS.resolve("native/runtime").toFile().listFiles();
    return libraries == null ? List.of() : Stream.of(libraries).map(File::toString).toList();
  }
}
