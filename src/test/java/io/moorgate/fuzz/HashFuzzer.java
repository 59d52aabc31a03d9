package io.moorgate.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.identity.PasswordHash;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** The input's lines are a password hash and a password. */
final class HashFuzzer {
  /** A higher cost runs the same code for longer. */
  private static final Pattern SLOW =
      Pattern.compile("\\$2.\\$(?!04)|\\$[56]\\$(?!rounds=1000\\$)");

  private HashFuzzer() {}

  static boolean accepts(byte[] input) {
    List<String> lines = Promises.lines(input, 2);
    Optional<PasswordHash> parsed = Promises.attempt(() -> PasswordHash.parse(lines.get(0)));
    if (parsed.isEmpty()) {
      return false;
    }
    PasswordHash hash = parsed.get();
    assertThat(hash.text()).isEqualTo(lines.get(0));
    assertThat(hash).hasToString(hash.scheme());
    assertThat(hash.matches("")).isFalse();
    String password = lines.get(1);
    if (!SLOW.matcher(hash.text()).lookingAt() && hash.matches(password)) {
      assertThat(hash.matches((password.startsWith("x") ? "y" : "x") + password.substring(1)))
          .isFalse();
      assertThat(hash.matches(password + "\0")).isFalse();
    }
    return true;
  }
}
