package io.moorgate.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CanICommandTest {
  private final Shell shell;

  CanICommandTest(@TempDir Path directory) throws IOException {
    shell = new Shell(directory);
    shell.write("htpasswd", "alice:{PLAIN}a\n");
    shell.write(
        "moorgate.yaml",
        """
        host: registry.example.com
        groups: {developers: [alice]}
        rules:
          - {subjects: [anyone], actions: [pull], repositories: [public/**]}
          - {subjects: ["group:developers", "namespace:*"], actions: [push, catalog], repositories: [apps/*]}
        """);
  }

  @ParameterizedTest
  @CsvSource({
    "pull public/a --as anonymous, 0, yes, granted by rules[0] (moorgate.yaml:4)",
    "push apps/web --as user:alice, 0, yes, granted by rules[1] (moorgate.yaml:5)",
    "catalog --as group:developers, 0, yes, granted by rules[1] (moorgate.yaml:5)",
    "push public/a --as anonymous, 1, no, no rule grants it",
    "push apps/web --as namespace:shop, 1, no, a namespace can only ever pull"
  })
  void theAnswerComesWithItsReasonAndExitCode(
      String question, int code, String answer, String reason) {
    assertThat(shell.run("can-i " + question))
        .extracting(Shell.Result::exitCode, Shell.Result::out)
        .containsExactly(code, answer + "\n" + reason + "\n");
  }

  @Test
  void aUserWhoDoesNotExistIsNotedApartFromTheAnswer() {
    Shell.Result result = shell.run("can-i pull public/a --as user:alcie");

    assertThat(result.out()).startsWith("yes\n");
    assertThat(result.err()).isEqualTo("note: there is no local user \"alcie\"\n");
  }

  @Test
  void anApplicationIsOpenToThoseWhomARuleNames() throws IOException {
    shell.write(
        "moorgate.yaml",
        "host: registry.example.com\nrules: [{subjects: [anyone], apps: [status]}]\n");
    assertThat(shell.run("can-i open status --as anonymous").out()).startsWith("yes");
    assertThat(shell.run("can-i open wiki --as anonymous").out()).startsWith("no");
    assertThat(shell.run("can-i open status --as namespace:team").out()).startsWith("no");
  }
}
