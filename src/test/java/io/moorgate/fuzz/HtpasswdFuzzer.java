package io.moorgate.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.identity.Htpasswd;
import io.moorgate.identity.PasswordHash;
import io.moorgate.text.InvalidFile;
import io.moorgate.text.TextFile;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The input is an htpasswd file, in any encoding. */
final class HtpasswdFuzzer {
  private static final PasswordHash NEW = PasswordHash.parse("{PLAIN}new");

  private HtpasswdFuzzer() {}

  static boolean accepts(byte[] input) {
    Optional<TextFile> file =
        Promises.attempt(InvalidFile.class, () -> TextFile.decode("f", input));
    if (file.isEmpty()) {
      return false;
    }
    assertThat(file.get().text()).doesNotContain("\r", "\0", "\uFEFF");
    var htpasswd = new Htpasswd(file.get());
    Optional<Map<String, PasswordHash>> users =
        Promises.attempt(InvalidFile.class, () -> usersOf(htpasswd));
    users.ifPresent(before -> checkEdits(htpasswd, before));
    return users.isPresent();
  }

  /** An edit that is saved and read again has changed its user, and nobody else. */
  private static void checkEdits(Htpasswd file, Map<String, PasswordHash> before) {
    assertThat(saved(file)).isEqualTo(before);
    assertThat(saved(new Htpasswd(new TextFile("f", "")).with(before))).isEqualTo(before);
    before.keySet().forEach(Promises::assertOneLine);
    for (String user :
        Stream.concat(before.keySet().stream().limit(2), Stream.of("new")).toList()) {
      assertThat(file.has(user)).isEqualTo(before.containsKey(user));
      Map<String, PasswordHash> after = new HashMap<>(before);
      after.put(user, NEW);
      assertThat(saved(file.with(Map.of(user, NEW)))).isEqualTo(after);
      after.remove(user);
      assertThat(saved(file.without(user))).isEqualTo(after);
    }
  }

  private static Map<String, PasswordHash> saved(Htpasswd file) {
    return usersOf(new Htpasswd(TextFile.decode("f", file.text().getBytes(UTF_8))));
  }

  private static Map<String, PasswordHash> usersOf(Htpasswd file) {
    return file.entries().stream()
        .collect(Collectors.toMap(Htpasswd.Entry::user, Htpasswd.Entry::hash));
  }
}
