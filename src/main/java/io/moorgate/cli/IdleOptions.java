package io.moorgate.cli;

import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** An option that would have no effect is a mistake. */
final class IdleOptions {
  private IdleOptions() {}

  /** Refuses with this message if any of the options was given. */
  static void refuse(String message, @Nullable Object... options) {
    if (Stream.of(options).anyMatch(Objects::nonNull)) {
      throw new IllegalArgumentException(message);
    }
  }
}
