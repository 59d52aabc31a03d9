package io.moorgate.identity;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.moorgate.text.InvalidFile;
import io.moorgate.text.TextFile;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class HtpasswdTest {
  private static final String HASH = "$apr1$55k59LKh$vIwEWKz6pDuT9s4jAQ9Vb/";

  @ParameterizedTest
  @ValueSource(
      strings = {
        "a:H",
        "# users\n\na:H\n\n",
        "a:H:Alice: ops",
        "\uFEFFa:H\r\n",
        " a : H \t",
        "\"a:H\" \r\n",
        "'a:H'",
        "a:H\na:H"
      })
  void aFileIsReadAsPeopleLeaveIt(String form) {
    for (String hash : List.of(HASH, HASH.replace("$", "$$"))) {
      assertThat(file(form.replace("H", hash)).entries())
          .map(entry -> entry.user() + ":" + entry.hash().text())
          .containsExactly("a:" + HASH);
    }
  }

  @Test
  void everyFaultIsReportedWithItsLineAndNoSecret() {
    assertThatThrownBy(() -> file("a:{PLAIN}1\nhunter2\nc d:$y$j9T$x\na:{PLAIN}2").entries())
        .hasMessage(
            """
        htpasswd:2: expected USER:HASH, but the line has no colon
        htpasswd:3: user "c d" has a yescrypt hash, which cannot be verified; run `moorgate user passwd 'c d'`
        htpasswd:4: user "a" is also on line 1; Apache takes the first and Distribution the last, so keep one""");
  }

  @Test
  void aFileThatIsAllFaultsIsGivenUpOn() {
    assertThat(
            catchThrowableOfType(InvalidFile.class, file("x\n".repeat(4 << 20))::entries).faults())
        .hasSize(1000);
  }

  @Test
  void anEditMendsItsUserAndKeepsTheRest() {
    var hash = PasswordHash.parse("{PLAIN}new");
    Htpasswd edited =
        file("# team\na:bad:Alice\nb:bad\na:worse").with(Map.of("a", hash, "c", hash)).without("b");
    assertThat(edited.text()).isEqualTo("# team\na:{PLAIN}new:Alice\nc:{PLAIN}new\n");
  }

  @Test
  void aUserIsFoundEvenAmongFaults() {
    assertThat(file("\"\na:bad\n").has("a")).isTrue();
  }

  @Test
  void aCommentIsNotAUserWithAnEmptyName() {
    assertThat(file("# team\n").has("")).isFalse();
    assertThat(file("# team\n").without("").text()).isEqualTo("# team\n");
  }

  private static Htpasswd file(String text) {
    return new Htpasswd(TextFile.decode("htpasswd", text.getBytes(UTF_8)));
  }
}
