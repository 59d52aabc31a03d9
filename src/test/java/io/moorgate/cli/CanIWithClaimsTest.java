package io.moorgate.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CanIWithClaimsTest {
  private final Shell shell;

  CanIWithClaimsTest(@TempDir Path directory) throws IOException {
    shell = new Shell(directory);
    shell.write(
        "moorgate.yaml",
        """
        host: registry.example.com
        rules:
          - subjects: [oidc:ci]
            actions: [push]
            repositories: ["${claims.project|lower}"]
            when: claims.ref == "main"
          - {subjects: ["serviceaccount:*/builder"], actions: [push], repositories: ["${namespace}/*"]}
        oidc:
          ci: {issuer: "https://ci.test", audience: registry, when: 'claims.owner == "7"'}
        """);
  }

  @ParameterizedTest
  @CsvSource({
    "oidc:ci --claim owner=7 --claim project=Shop/Web --claim ref=main, 0, granted by rules[0]",
    "oidc:ci --claim owner=7 --claim project=shop/web --claim ref=topic, 1, no rule grants it",
    "oidc:ci --claim owner=7 --claim project=shop/* --claim ref=main, 1, no rule grants it",
    "oidc:ci --claim owner=8 --claim project=shop/web --claim ref=main, 1, cannot log in",
    "oidc:cd, 1, there is no provider",
    "serviceaccount:shop/builder, 0, granted by rules[1]",
    "serviceaccount:bank/builder, 1, no rule grants it",
    "serviceaccount:shop/default, 1, no rule grants it",
  })
  void theProviderAndTheRulesAreAsked(String caller, int code, String reason) {
    Shell.Result result = shell.run("can-i push shop/web --as " + caller);

    assertThat(result.out()).contains(reason);
    assertThat(result.exitCode()).isEqualTo(code);
  }

  @Test
  void aClaimOverridesTheFileAsItWasSaved() throws IOException {
    Path file =
        shell.write(
            "claims.json",
            "\uFEFF{\"owner\": \"7\",\r\n\"project\": \"shop/web\", \"ref\": \"x\"}");
    String question = "can-i push shop/web --as oidc:ci --claim ref=main --claims";

    assertThat(shell.run(question, file.toString()).succeeded()).startsWith("yes\n");
  }

  @Test
  void aConditionThatFailsSaysWhyBesideTheAnswer() {
    String question = "can-i push shop/web --as oidc:ci --claim project=shop/web";

    assertThat(shell.run(question).err()).contains("the provider's `when` failed", "owner");
    assertThat(shell.run(question + " --claim owner=7").err())
        .contains("the `when` of rules[0] (moorgate.yaml:3) failed", "ref");
    assertThat(shell.run(question + " --claim owner=7 --claim ref=topic").err())
        .doesNotContain("failed");
  }

  @Test
  void aUserHasNoClaims() {
    shell.run("can-i push shop/web --as user:alice --claim ref=main").refused(2, "have claims");
  }
}
