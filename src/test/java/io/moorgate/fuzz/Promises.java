package io.moorgate.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.text.Fault;
import io.moorgate.text.InvalidFile;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.regex.Pattern;

/** What holds for every parser, written down apart from the code that has to keep it. */
public final class Promises {
  private static final String COMPONENT = "[a-z0-9]+(?:(?:\\.|_|__|-+)[a-z0-9]+)*";

  /** The distribution specification's grammar, and a port after a mirrored name's host. */
  static final String REPOSITORY = COMPONENT + "(?::[0-9]+(?=/[a-z0-9]))?(?:/" + COMPONENT + ")*";

  private static final Pattern NAME = Pattern.compile(REPOSITORY);
  private static final Pattern HIDDEN = Pattern.compile("[\\p{Cc}\\p{Cf}\\p{Cs}\\p{Zl}\\p{Zp}]");

  private Promises() {}

  /** The result; or nothing, if the parser refuses in its documented way and in readable words. */
  public static <T> Optional<T> attempt(Class<? extends Exception> refusal, Supplier<T> parser) {
    try {
      return Optional.of(parser.get());
    } catch (RuntimeException e) {
      if (!refusal.isInstance(e)) {
        throw e;
      }
      if (e instanceof InvalidFile file) {
        assertThat(file.faults()).isNotEmpty();
        for (Fault fault : file.faults()) {
          assertThat(fault.line()).isPositive();
          assertOneLine(fault.cause());
        }
      } else {
        assertOneLine(e.getMessage());
      }
      return Optional.empty();
    }
  }

  static <T> Optional<T> attempt(Supplier<T> parser) {
    return attempt(IllegalArgumentException.class, parser);
  }

  static void assertOneLine(String text) {
    assertThat(text).isNotEmpty().doesNotContainPattern(HIDDEN);
  }

  static void assertRepository(String name) {
    assertThat(name).hasSizeLessThanOrEqualTo(255).matches(NAME);
  }

  /** The input's lines, with empty ones added up to {@code count}. The last has all the rest. */
  static List<String> lines(byte[] input, int count) {
    List<String> lines = new ArrayList<>(List.of(new String(input, UTF_8).split("\n", count)));
    lines.addAll(Collections.nCopies(count - lines.size(), ""));
    return lines;
  }
}
