package io.moorgate.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class UsageTest {
  @TempDir Path directory;

  static Stream<String> commandNames() {
    return Shell.commands().map(command -> command.getCommandSpec().qualifiedName());
  }

  @ParameterizedTest
  @MethodSource("commandNames")
  void helpShowsAnExampleAndTouchesNoState(String name) {
    String help = shell().run(name.substring("moorgate".length()), "--help").succeeded();

    assertThat(shell().run("help" + name.substring("moorgate".length())).succeeded())
        .isEqualTo(help);
    assertThat(help).contains("Usage: " + name).containsPattern("\nExample:\n  .*" + name);
    assertThat(directory).isEmptyDirectory();
  }

  @Test
  void versionTouchesNoState() {
    assertThat(shell().run("--version").succeeded()).matches("moorgate \\d+\\.\\d+\\S*\n");
    assertThat(shell().run("version")).isEqualTo(shell().run("--version"));
    assertThat(directory).isEmptyDirectory();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          ''                                  | Missing required subcommand
          user                                | see `moorgate user --help`
          chek                                | unknown command "chek" (did you mean "check"?)
          help user lst                       | did you mean "list"?
          user lst                            | did you mean "list"?
          check --dri x                       | did you mean "--dir"?
          check --dir x --namespace y         | name only one
          user add                            | NAME
          user add a:b                        | is not a user name
          user list -o yaml                   | --output
          can-i pul app --as anonymous        | did you mean "pull"?
          can-i pull app                      | --as
          can-i pull --as anonymous           | pull needs a REPOSITORY
          can-i pull App:1 --as anonymous     | App:1
          can-i pull app --as alice           | user:alice
          config nginx --listen nowhere:port  | --listen
          """)
  void wrongUsageIsOneLineAndExitCodeTwo(String line, String cause) {
    shell().run(line).refused(2, cause);

    assertThat(directory).isEmptyDirectory();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "hunter2",
        "--password=hunter2",
        "--password hunter2",
        "-phunter2",
        "--password-stdin=hunter2"
      })
  void aPasswordOnTheCommandLineIsNotRepeated(String mistake) {
    Shell.Result result = shell().run("user add alice " + mistake);

    result.refused(2, "moorgate user add --help");
    assertThat(result.err()).doesNotContain("hunter2");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "user list",
        "user remove a",
        "token list",
        "token create a --for b",
        "keys rotate"
      })
  void aMistypedDirectoryIsAnErrorAndIsNotCreated(String line) throws IOException {
    shell().run(line).refused(1, "there is no directory");
    assertThat(directory).isEmptyDirectory();

    Files.createDirectory(directory.resolve("state"));
    shell().run(line + " --dir", directory.toString()).refused(1, "holds no state");
  }

  @Test
  void theDirOptionWinsOverTheEnvironment() {
    Path other = directory.resolve("other");

    shell().pipe("secret", "user add alice --password-stdin --dir", other.toString()).succeeded();

    assertThat(other.resolve("htpasswd")).exists();
    assertThat(directory.resolve("state")).doesNotExist();
  }

  private Shell shell() {
    return new Shell(directory.resolve("state"));
  }
}
