package io.moorgate.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.text.Json;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** {@code who-can}, {@code can-i --list} and {@code check --against}, as they print. */
class QuestionsTest {
  private static final String CONFIG =
      """
      host: registry.test
      groups: {dev: [ann, bob]}
      rules:
        - {name: developers, subjects: [group:dev], actions: [pull, push], repositories: [apps/*], except: [apps/vault]}
        - {subjects: [authenticated], actions: [pull, push], repositories: ["${user}/**"]}
        - {subjects: ["namespace:*"], actions: [pull], repositories: ["${namespace}/**"]}
        - {subjects: [oidc:ci], actions: [pull, push], repositories: ["${claims.project}"], when: claims.ref == "main"}
        - {subjects: [anyone], actions: [pull], repositories: [docker.io/library/*], from: [192.0.2.0/24]}
      oidc: {ci: {issuer: "https://ci.test", audience: registry}}
      mirrors: {docker.io: {}}
      """;

  private final Shell shell;

  QuestionsTest(@TempDir Path directory) throws IOException {
    shell = new Shell(directory);
    shell.write("htpasswd", "ann:{PLAIN}a\nbob:{PLAIN}b\n");
    shell.write("moorgate.yaml", CONFIG);
  }

  @Test
  void whoCanExpandsGroupsSolvesVariablesAndShowsConditions() {
    assertThat(lines("who-can pull apps/web"))
        .containsExactly(
            "namespace:apps | rules[2] (moorgate.yaml:6)",
            "oidc:ci | rules[3] (moorgate.yaml:7), if it matches ${claims.project}, when claims.ref == \"main\"",
            "user:ann | developers (moorgate.yaml:4), as a member of group:dev",
            "user:apps | rules[1] (moorgate.yaml:5)",
            "user:bob | developers (moorgate.yaml:4), as a member of group:dev");
    assertThat(shell.run("who-can push apps/vault -o json").json().findValuesAsText("subject"))
        .containsExactly("oidc:ci", "user:apps");
  }

  @Test
  void aMirroredNameIsAskedAboutInFullAndNobodyPushesToIt() {
    assertThat(lines("who-can pull docker.io/bash"))
        .contains("anyone | rules[4] (moorgate.yaml:8), from 192.0.2.0/24");
    assertThat(shell.run("who-can push docker.io/bash"))
        .isEqualTo(new Shell.Result(0, "", "note: nobody may push docker.io/bash\n"));
  }

  @Test
  void aListHasTheCallersOwnNameAndIsNarrowedByAddressAndToken() {
    assertThat(lines("can-i --list --as user:ann"))
        .containsExactly(
            "pull | apps/* | developers (moorgate.yaml:4), except apps/vault",
            "push | apps/* | developers (moorgate.yaml:4), except apps/vault",
            "pull | ann/** | rules[1] (moorgate.yaml:5)",
            "push | ann/** | rules[1] (moorgate.yaml:5)",
            "pull | docker.io/library/* | rules[4] (moorgate.yaml:8), from 192.0.2.0/24");
    assertThat(lines("can-i --list --as anonymous --from 198.51.100.1")).isEmpty();

    shell
        .run("token create ci --for ann --actions pull --repositories apps/web --from 10.0.0.0/8")
        .succeeded();
    assertThat(lines("can-i --list --as user:ann --token ci --from 10.1.1.1"))
        .containsExactly(
            "pull | apps/* | developers (moorgate.yaml:4), within apps/web, except apps/vault");
    assertThat(shell.run("can-i pull apps/web --as user:ann --token ci --from 11.1.1.1").out())
        .startsWith("no\ncannot log in");
    assertThat(Json.strings(shell.run("token list -o json").json().at("/0/from")))
        .containsExactly("10.0.0.0/8");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          push apps/vault --as user:ann            | developers (moorgate.yaml:4) has it under `except`
          delete apps/web --as user:ann            | developers (moorgate.yaml:4) lacks the action delete
          push apps/web/cache --as user:ann        | developers (moorgate.yaml:4) covers only apps/*
          push apps/web --as anonymous             | developers (moorgate.yaml:4) is only for group:dev
          pull docker.io/bash --as anonymous       | rules[4] (moorgate.yaml:8) holds only from 192.0.2.0/24
          push a --as oidc:ci --claim project=a --claim ref=x | rules[3] (moorgate.yaml:7) holds only when claims.ref == "main"
          """)
  void aNoNamesTheClosestRuleFirst(String question, String note) {
    Shell.Result result = shell.run("can-i " + question);

    assertThat(result.out()).isEqualTo("no\nno rule grants it\n");
    assertThat(result.err()).startsWith("note: " + note + "\n");
  }

  @Test
  void aReviewShowsWhoGainsAndWhoLosesAndNothingForRulesThatOnlyMoved() throws IOException {
    String old = shell.write("old.yaml", CONFIG).toString();
    shell.write(
        "moorgate.yaml", "# Moved down a line.\n" + CONFIG.replace("name: developers, ", ""));
    assertThat(lines("check --against " + old)).startsWith("nobody gains or loses anything");

    shell.write(
        "moorgate.yaml",
        CONFIG
                .replace("[ann, bob]", "[ann]")
                .replace(", except: [apps/vault]", "")
                .replace("audience: registry", "audience: other")
            + "serviceAccounts: {pullAsNamespace: true}\n");
    assertThat(lines("check --against " + old))
        .containsExactly(
            "user:ann | gains | pull apps/vault | developers (moorgate.yaml:4)",
            "user:ann | gains | push apps/vault | developers (moorgate.yaml:4)",
            "user:bob | loses | pull apps/* | developers (old.yaml:4), except apps/vault",
            "user:bob | loses | push apps/* | developers (old.yaml:4), except apps/vault",
            "serviceaccount:* | gains | pull as its namespace | serviceAccounts.pullAsNamespace",
            "oidc:ci | gains | login | tokens of https://ci.test for other",
            "oidc:ci | loses | login | tokens of https://ci.test for registry",
            "ok (users: 2, rules: 5)");
  }

  private List<String> lines(String command) {
    return shell
        .run(command)
        .succeeded()
        .replace(shell.directory() + "/", "")
        .lines()
        .map(line -> line.replaceAll(" {3,}", " | "))
        .toList();
  }
}
