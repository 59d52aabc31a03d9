package io.moorgate.identity;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

class UsersTest {
  private final Htpasswd.Entry first = entry("Alice", "first");
  private final Users users = new Users(List.of(first, entry("Alice", "second")));

  @Test
  void theFirstOfTwoEntriesCounts() {
    assertThat(users.find("Alice")).contains(first);
    assertThat(users.entries()).containsExactly(first);
  }

  @Test
  void aNameLogsInOnlyAsWrittenButIsTakenInEveryCase() {
    assertThat(users.find("alice")).isEmpty();
    assertThat(users.hasIgnoringCase("aLICE")).isTrue();
    assertThat(users.hasIgnoringCase("bob")).isFalse();
  }

  private static Htpasswd.Entry entry(String user, String password) {
    return new Htpasswd.Entry(user, PasswordHash.parse("{PLAIN}" + password), "htpasswd", 1);
  }
}
