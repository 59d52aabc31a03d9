package io.moorgate.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.moorgate.identity.Identity;
import io.moorgate.oci.Action;
import io.moorgate.store.DirectoryStore;
import io.moorgate.store.LiveState;
import io.moorgate.store.StateSection;
import io.moorgate.testing.LogCapture;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Clock;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The section {@code tests}. */
class ConfigTestsTest {
  private static final String RULES =
      """
      host: registry.test
      rules:
        - {name: apps, subjects: [user:ann, group:dev], actions: [pull, push], repositories: [apps/*], except: [apps/vault]}
        - {subjects: [oidc:ci], actions: [pull], repositories: [ci], when: claims.run.trusted && claims.id == "7"}
        - {subjects: [anyone], actions: [pull], repositories: [docker.io/library/*], from: [192.0.2.0/24]}
      oidc: {ci: {issuer: "https://ci.test", audience: registry, when: has(claims.id)}}
      mirrors: {docker.io: {}}
      groups: {dev: []}
      tests:
      """;
  private static final String PROMISE =
      "  - {as: user:ann, can: [push apps/web], cannot: [pull apps/vault]}\n";

  private final Shell shell;

  ConfigTestsTest(@TempDir Path directory) {
    shell = new Shell(directory);
  }

  @Test
  void testsMayGiveClaimsGroupsAndAnAddress() throws IOException {
    shell.write(
        "moorgate.yaml",
        RULES
            + PROMISE
            + """
              - {as: user:zoe, groups: [dev], can: push apps/web, cannot: [catalog, open wiki]}
              - {as: oidc:ci, claims: {id: "7", run: {trusted: true}}, can: [pull ci]}
              - {as: oidc:ci, claims: {id: 7, run: {trusted: true}}, cannot: [pull ci]}
              - {as: oidc:ci, from: 192.0.2.1, cannot: [pull docker.io/bash]}
              - {as: anonymous, from: 192.0.2.1, can: [pull docker.io/bash]}
              - {as: anonymous, cannot: [pull docker.io/bash]}
            """);

    assertThat(shell.run("check").succeeded()).contains("tests: 10");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          {as: user:ann, cannot: [push apps/web]}  | tests[0].cannot[0]: user:ann can push apps/web, by apps (
          {as: user:ann, can: [pull apps/vault]}   | user:ann cannot pull apps/vault: no rule grants it; apps (
          {as: oidc:ci, can: [pull ci]}            | the provider's `when` does not hold
          {as: oidc:cj, cannot: [pull ci]}         | there is no provider "cj"
          {as: ann, cannot: [pull ci]}             | did you mean "user:ann"
          {as: user:ann, cannot: [pul ci]}         | did you mean "pull"
          {as: user:ann, cannot: [pull apps/*]}    | apps/*
          {as: user:ann, cannot: [pull]}           | needs a REPOSITORY
          {as: user:ann}                           | tests nothing
          {as: anonymous, groups: [a], cannot: [pull ci]} | only a user is in groups
          {as: user:ann, from: 10.0.0.0/8, cannot: [pull ci]} | is not one address
          """)
  void checkAndInstallFailWithTheLine(String test, String cause) throws IOException {
    Path file = shell.write("moorgate.yaml", RULES + "  - " + test + "\n");

    for (String command : new String[] {"check", "install --kube-version 1.36 --config " + file}) {
      Shell.Result result = shell.run(command);
      assertThat(result.exitCode()).isEqualTo(1);
      assertThat(result.out()).isEmpty();
      assertThat(result.err()).contains("moorgate.yaml:10: ", cause);
    }
  }

  @Test
  void aRunningServiceRefusesAnEditThatGrantsTooMuchAndTakesOneThatGrantsTooLittle()
      throws IOException {
    shell.write("moorgate.yaml", RULES + PROMISE);
    try (var store = new DirectoryStore(shell.directory());
        var log = new LogCapture()) {
      var state = new LiveState(store, Clock.systemUTC());
      state.watch();

      shell.write("moorgate.yaml", RULES.replace(", except: [apps/vault]", "") + PROMISE);
      await().until(() -> log.entries().toString().contains("user:ann can pull apps/vault"));
      assertThat(state.rejected(StateSection.CONFIG)).isOne();
      assertThat(mayPull(state, "apps/vault")).isFalse();

      shell.write("moorgate.yaml", RULES.replace("user:ann, ", "") + PROMISE);
      await().until(() -> log.entries().toString().matches("(?s).*WARN\\S* \\S+ tests.0..can.0.*"));
      assertThat(mayPull(state, "apps/web")).isFalse();
      assertThat(state.rejected(StateSection.CONFIG)).isZero();
    }
  }

  private static boolean mayPull(LiveState state, String name) {
    return state
        .get()
        .config()
        .policy()
        .decide(new Identity.User("ann"), Action.PULL, name)
        .allowed();
  }
}
