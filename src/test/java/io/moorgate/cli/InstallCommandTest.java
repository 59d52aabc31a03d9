package io.moorgate.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.moorgate.config.Config;
import io.moorgate.testing.Documents;
import io.moorgate.testing.Variant;
import io.moorgate.text.Json;
import io.moorgate.text.TextFile;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class InstallCommandTest {
  private static final String IMAGE = " --image images.test/moorgate:1";
  private static final String UNVERSIONED = "install --host registry.test" + IMAGE;
  private static final String INSTALL = UNVERSIONED + " --kube-version 1.36";
  private static final String AWKWARD =
      """
      ---
      # {{namespace}} "quoted" \\n $HOME: é 🚢\t\s
      host: registry.test
      rules:
        - {subjects: [authenticated], actions: [push], repositories: ["${user}/**"]}
        - {subjects: ["namespace:*"], actions: [pull], repositories: ["${namespace}/**"]}
      """;

  private final Shell shell;

  InstallCommandTest(@TempDir Path directory) {
    shell = new Shell(directory);
  }

  @ParameterizedTest
  @EnumSource
  void aVariantIsTheSameOnEveryRunAndHoldsNoSecret(Variant variant) {
    String printed = printed(variant);
    assertThat(printed(variant)).isEqualTo(printed);
    assertThat(Documents.of(printed).kinds()).contains("Namespace").doesNotContain("Secret");
    assertThat(shell.directory()).isEmptyDirectory();
  }

  private String printed(Variant variant) {
    Shell.Result result = shell.run(variant.command() + IMAGE);
    assertThat(result.exitCode()).as(result.err()).isZero();
    assertThat(result.err()).hasLineCount(variant == Variant.NODE_PORT ? 1 : 0);
    return result.out();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          --namespace Upper                         | Upper
          --namespace kube-system                   | a namespace of its own
          --registry-image a"b                      | --registry-image
          --storage-size 20                         | not a size
          --storage-class a"b                       | a\\"b
          --s3-bucket a/b                           | a bucket
          --s3-region eu                            | need --s3-bucket
          --s3-bucket b --s3-endpoint ftp://s3.test | http
          --s3-bucket b --registry-replicas 0       | 1 to 100
          --s3-bucket b --storage-size 1Gi          | no volume
          --gc-schedule often                       | not a schedule
          --no-registry --storage-size 1Gi          | no registry
          --gateway edge                            | NAMESPACE/NAME
          --gateway a/b --ingress-class c           | only one of
          --gateway-port 8443                       | needs --gateway-class
          --gateway-class a --gateway-port 0        | from 1 to 65535
          --gateway-class a --gateway-listener b    | needs --gateway
          --gateway a/b --gateway-listener c_d      | c_d
          --issuer a --cluster-issuer b             | only one of
          --no-ingress --tls-secret a               | no Ingress or Gateway
          --trusted-proxies 10.0.0.0/33             | "10.0.0.0/33" is not an address or a range
          --trusted-proxies ingress.test            | "ingress.test" is not an address or a range
          --serverless --no-policies                | needs the admission policies
          """)
  void aBadOptionIsWrongUsage(String options, String cause) {
    shell.run(INSTALL + " " + options).refused(2, cause);
  }

  @ParameterizedTest
  @CsvSource({
    "1.30, false",
    "v1.30.3, false",
    "1.30+, false",
    "v1.31.4-eks-abc, false",
    "v1.33.1+k3s1, false",
    "1.35.9-gke.1200, false",
    "1.36, true",
    "v1.37.0-rc.1, true",
    "1.100, true"
  })
  void everyVersionIsGuardedAndConfinedAndOnlyNewOnesGetMutatingPolicies(
      String version, boolean mutating) {
    String printed = shell.run(UNVERSIONED, "--kube-version", version).succeeded();

    assertThat(printed)
        .isEqualTo(shell.run(INSTALL + (mutating ? "" : " --no-policies")).succeeded());
    assertThat(printed.contains("MutatingAdmissionPolicy")).isEqualTo(mutating);
    assertThat(printed).contains("kind: ValidatingAdmissionPolicy\n", "keep-config.moorgate.io");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          latest            | "latest" is not a Kubernetes version
          30                | not a Kubernetes version
          2.30              | not a Kubernetes version
          1.30.x            | not a Kubernetes version
          1.99999999999     | not a Kubernetes version
          1.3               | needs Kubernetes 1.30 or newer, not 1.3
          v1.29.15          | needs Kubernetes 1.30 or newer, not 1.29
          1.35 --serverless | --serverless needs Kubernetes 1.36 or newer, not 1.35
          """)
  void aVersionThatWillNotDoIsWrongUsage(String version, String cause) {
    shell.run(UNVERSIONED + " --kube-version " + version).refused(2, cause);
  }

  @Test
  void withNoClusterItPrintsEverythingAndSaysSo() {
    Shell.Result result = shell.run(UNVERSIONED);

    assertThat(result.out()).isEqualTo(shell.run(INSTALL).succeeded());
    assertThat(result.err()).startsWith("note: assuming Kubernetes 1.36 or newer").hasLineCount(1);
  }

  @ParameterizedTest
  @EnumSource
  void noPrefixOfAVariantHasAnUnguardedConfigOrUnconfinedRights(Variant variant) {
    var objects = Documents.of(printed(variant));

    assertThat(objects.all().get(1).at("/webhooks/0/name").asText())
        .isEqualTo("keep-config.moorgate.io");
    assertThat(objects.kinds())
        .filteredOn(kind -> kind.matches("ValidatingAdmissionPolicy.*|.*RoleBinding"))
        .startsWith("ValidatingAdmissionPolicy", "ValidatingAdmissionPolicyBinding");
  }

  @Test
  void rulesUnderWhichNoPodCanPullAreNamed() throws IOException {
    Path rules = shell.write("rules.yaml", AWKWARD.replace("namespace:*", "user:ann"));

    assertThat(shell.run(INSTALL + " --config", rules.toString()).err()).contains("no Pod can");
    assertThat(shell.run(INSTALL).err()).doesNotContain("no Pod can");
  }

  @ParameterizedTest
  @EnumSource
  void aksIsAskedToLeaveEveryWebhooksSelectorAlone(Variant variant) {
    assertThat(Documents.of(printed(variant)).all())
        .filteredOn(object -> object.has("webhooks"))
        .isNotEmpty()
        .allMatch(object -> annotation(object, "admissions.enforcer/disabled").equals("true"));
  }

  @Test
  void whatHoldsDataIsKeptFromAPrune() {
    var objects = Documents.of(shell.run(INSTALL).succeeded());

    assertThat(objects.all())
        .filteredOn(
            object -> annotation(object, "kustomize.toolkit.fluxcd.io/prune").equals("disabled"))
        .allMatch(
            object ->
                annotation(object, "argocd.argoproj.io/sync-options")
                    .equals("Prune=false,Delete=false"))
        .map(object -> object.path("kind").asText() + " " + object.at("/metadata/name").asText())
        .containsExactlyInAnyOrder(
            "Namespace moorgate",
            "PersistentVolumeClaim moorgate-registry",
            "ConfigMap moorgate",
            "ClusterRole moorgate:pull-secret:moorgate",
            "ValidatingWebhookConfiguration moorgate-keep-config");
  }

  private static String annotation(JsonNode object, String key) {
    return object.at("/metadata/annotations").path(key).asText();
  }

  @Test
  void trustedProxiesGoIntoTheDefaultConfig() {
    String printed = shell.run(INSTALL, "--trusted-proxies", "10.42.0.0/16, fd00::/8").succeeded();
    String text = Documents.of(printed).only("ConfigMap").at("/data/moorgate.yaml").asText();

    var byHand =
        new TextFile(Config.FILE, "{host: a.test, trustedProxies: [10.42.0.0/16, 'fd00::/8']}");
    assertThat(Config.parse(new TextFile(Config.FILE, text)).trustedProxies())
        .isEqualTo(Config.parse(byHand).trustedProxies());
  }

  @Test
  void trustedProxiesMustAgreeWithAConfigOfOnesOwn() throws IOException {
    Path file =
        shell.write("mine.yaml", "host: registry.test\ntrustedProxies: [10.0.0.0/8, 192.0.2.1]\n");
    String install = INSTALL + " --config " + file;

    assertThat(shell.run(install + " --trusted-proxies 192.0.2.1/32,10.0.0.0/8").succeeded())
        .isEqualTo(shell.run(install).succeeded());
    shell
        .run(install + " --trusted-proxies 10.0.0.0/8")
        .refused(2, "differs from `trustedProxies`");
  }

  @Test
  void theHostIsRequiredAndMustBeAName() {
    shell.run("install").refused(2, "--host is required");
    shell.run("install --host https://registry.test").refused(2, "--host");
    shell.run("install --host 192.0.2.1").refused(2, "needs a host name");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "--host registry.test --image registry.test/moorgate:1",
        "--host registry.test --image registry.test:443/moorgate:1",
        "--host registry.test:443 --image REGISTRY.test/moorgate:1",
        "--host registry.test --registry-image registry.test/registry:3"
      })
  void anImageFromTheGuardedRegistryIsRefused(String options) {
    shell.run("install " + options).refused(2, "the registry that Moorgate guards");
    shell
        .run("config compose --tls-cert c --tls-key k " + options)
        .refused(2, "the registry that Moorgate guards");
  }

  @Test
  void aConfigArrivesAsItWasWritten() throws IOException {
    Path file =
        Files.writeString(shell.directory().resolve("mine.yaml"), AWKWARD, StandardCharsets.UTF_16);
    var objects = Documents.of(shell.run(INSTALL + " --config", file.toString()).succeeded());
    assertThat(objects.only("ConfigMap").at("/data/moorgate.yaml").asText()).isEqualTo(AWKWARD);
  }

  @ParameterizedTest
  @ValueSource(strings = {"no", "null", "123", "1e3", "0x1f", "2026-01-01"})
  void aNameThatLooksLikeAnotherTypeStaysText(String name) {
    var objects = Documents.of(shell.run(INSTALL, "-n", name, "--tls-secret", name).succeeded());
    assertThat(objects.only("Deployment").at("/metadata/namespace").textValue()).isEqualTo(name);
    assertThat(objects.only("Ingress").at("/spec/tls/0/secretName").textValue()).isEqualTo(name);
  }

  @Test
  void composeRefusesPlainHttpBeyondLoopback() {
    shell.run("config compose --host registry.test").refused(2, "--tls-cert");
  }

  @Test
  void composePublishesNginxAloneAndOnLoopback() {
    JsonNode file = Documents.of(shell.run("config compose").succeeded()).all().get(0);
    assertThat(file.findValues("ports")).containsExactly(file.at("/services/nginx/ports"));
    assertThat(Json.strings(file.at("/services/nginx/ports")))
        .containsExactly("127.0.0.1:5000:8080");
  }
}
