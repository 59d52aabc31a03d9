package io.moorgate.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CheckWarningsTest {
  private static final String START =
      """
      host: registry.test
      groups: {dev: [alice, ci-1], ops: [bob]}
      mirrors: {docker.io: {}}
      oidc: {github: {issuer: "https://token.actions.githubusercontent.com", audience: a}}
      """;

  private final Shell shell;

  CheckWarningsTest(@TempDir Path directory) throws IOException {
    shell = new Shell(directory);
    shell.write("htpasswd", "alice:{PLAIN}a\nbob:{PLAIN}b\ncarol:{PLAIN}c\nci-2:{PLAIN}d\n");
  }

  /**
   * Rules are parted by semicolons, and each is {@code SUBJECTS / ACTIONS / REPOSITORIES [/ MORE]}.
   */
  @ParameterizedTest
  @CsvSource(
      delimiter = '~',
      quoteCharacter = '`',
      textBlock =
          """
          group:dev / push / apps/* ~ actions: push needs pull as well, which no rule gives "group:dev" on "apps/*"
          group:dev / push / apps/*; user:alice / pull / '**' ~ actions: push needs pull
          user:bob / push / apps/*; anyone / pull / public/* ~ actions: push needs pull
          serviceaccount:a/b / push / apps/*; authenticated / pull / '**' ~ actions: push needs pull
          group:devs / pull / a ~ subjects[0]: "devs" is no group in `groups` (did you mean "dev"?)
          user:bob, group:qa-* / pull / a ~ subjects[1]: "qa-*" is no group in `groups`
          oidc:gitlab / pull / a ~ subjects[0]: "gitlab" is no provider in `oidc`
          user:Carol / pull / a ~ subjects[0]: "Carol" is no user (did you mean "carol"?)
          namespace:ci / pull, push / a ~ subjects[0]: a namespace can only ever pull
          user:bob, namespace:ci / delete / a ~ subjects[1]: a namespace can only ever pull
          oidc:github / pull, push / a ~ subjects[0]: this is every job of every account
          namespace:* / pull / '${user}/*' ~ repositories[0]: none of the rule's subjects has ${user}
          group:dev / pull / '${claims.a|lower}' ~ repositories[0]: none of the rule's subjects has
          group:dev / pull / '**' / except: ['${namespace}/*'] ~ except[0]: none of the rule's subjects has
          anyone / pull / a, registry.test/b ~ repositories[1]: a repository's name has no host
          anyone / catalog / apps/* ~ repositories[0]: catalog lists every repository
          user:bob / delete / docker.io/** ~ repositories[0]: a mirror can only be pulled from
          anyone / pull / apps/* / except: [apps/*] ~ except[0]: this leaves none
          anyone / pull / apps/** / except: [secret/*] ~ except[0]: this matches none
          user:bob / pull / a / when: claims.ref == "main" ~ when: only oidc: and serviceaccount:
          """)
  void aRuleThatCannotBeMeantIsNamedWithItsLine(String rules, String warning) throws IOException {
    write(rules);

    Shell.Result result = shell.run("check");

    assertThat(result.err())
        .startsWith("warning: moorgate.yaml:6: rules[0]." + warning)
        .hasLineCount(1);
    assertThat(result.out()).startsWith("ok ");
    assertThat(result.exitCode()).isZero();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '~',
      quoteCharacter = '`',
      textBlock =
          """
          group:dev / pull, push / apps/*, '${user}/**'
          group:dev / push / apps/*; anyone / pull / '**'
          group:ops / push / apps/*; user:bob / pull / apps/**
          user:alice / push / alice/*; authenticated / pull / '${user}/**'
          user:ci-1 / push / a; group:d* / pull / a
          oidc:github / push / '${claims.repository|lower}'; oidc:* / pull / '${claims.repository}'
          serviceaccount:*/builder / push / '${namespace}/*'; serviceaccount:* / pull / '**'
          user:dave, user:ci-3, user:alicia / pull / a
          group:dev, namespace:* / pull, push, catalog / '${user}/*', '${namespace}/*'
          oidc:github / pull / a / when: claims.owner == "7"
          anyone / pull / '**' / except: [secret/**, '*/drafts']
          anyone / pull / docker.io/**; user:bob / pull, push, delete, catalog / '**'
          """)
  void aSoundConfigGetsNoWarning(String rules) throws IOException {
    write(rules);

    shell.run("check --strict").succeeded();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '~',
      textBlock =
          """
          url: https://a.test/token/  ~ url: clients would be sent to https://a.test/token/token; leave out the /token
          url: https://a.test/v2      ~ url: clients would be sent to https://a.test/v2/token
          url: http://localhost:5001  ~ url: clients of a.test would look for the realm on their own machine
          groups: {dev: [alcie]}      ~ groups.dev[0]: "alcie" is no user (did you mean "alice"?)
          groups: {ci: [ci-*]}        ~ groups.ci[0]: a member is a name, not a pattern
          """)
  void strictTurnsAWarningIntoAFailure(String line, String warning) throws IOException {
    shell.write("moorgate.yaml", "host: a.test\n" + line);

    Shell.Result result = shell.run("check --strict");

    assertThat(result.err()).startsWith("warning: moorgate.yaml:2: " + warning);
    assertThat(result.out()).isEmpty();
    assertThat(result.exitCode()).isEqualTo(1);
  }

  @Test
  void aDirectoryMayHaveAnyUserInAnyGroup() throws IOException {
    write("user:Carol / push / a; group:staff / pull / a");
    shell.write(
        "moorgate.yaml",
        shell.read("moorgate.yaml") + "ldap: {url: 'ldaps://ldap.test', users: {base: dc=test}}");

    shell.run("check --strict").succeeded();
  }

  @Test
  void aBareNameIsTakenForAUserAndNotForAnyone() throws IOException {
    write("alice / pull / a");

    assertThat(shell.run("check").err()).contains("did you mean \"user:alice\"");
  }

  private void write(String rules) throws IOException {
    var text = new StringBuilder(START).append("rules:\n");
    for (String rule : rules.split("; ", -1)) {
      String[] parts = rule.split(" / ", -1);
      text.append(
          "  - {subjects: [%s], actions: [%s], repositories: [%s], %s}\n"
              .formatted(parts[0], parts[1], parts[2], parts.length > 3 ? parts[3] : ""));
    }
    shell.write("moorgate.yaml", text.toString());
  }
}
