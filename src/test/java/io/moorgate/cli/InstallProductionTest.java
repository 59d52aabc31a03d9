package io.moorgate.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.moorgate.testing.Documents;
import io.moorgate.text.Json;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The options of {@code install} for a cluster's own rules, and for its platform. */
class InstallProductionTest {
  private static final String INSTALL =
      "install --kube-version 1.36 --image images.test/moorgate:1 --host registry.example.com ";
  private static final String MIRRORS = "--config deploy/mirrors/moorgate.yaml";

  private final Shell shell;

  InstallProductionTest(@TempDir Path directory) {
    shell = new Shell(directory);
  }

  @ParameterizedTest
  @ValueSource(strings = {MIRRORS, "--serverless"})
  void everyPodIsPlacedAndLabelled(String variant) {
    Documents objects =
        printed(
            variant
                + " --node-selector pool=infra --toleration a=b:NoSchedule,c --priority-class high"
                + " --image-pull-secret vendor --label team=1 --pod-annotation note=a,b=c");

    assertThat(objects.all()).allMatch(o -> "1".equals(o.at("/metadata/labels/team").textValue()));
    assertThat(podTemplates(objects))
        .hasSize(4)
        .allSatisfy(
            pod -> {
              assertThat(pod.at("/metadata/labels/team").textValue()).isEqualTo("1");
              assertThat(pod.at("/metadata/annotations/note").asText()).isEqualTo("a,b=c");
              assertThat(pod.at("/spec/nodeSelector")).isEqualTo(yaml("pool: infra"));
              assertThat(pod.at("/spec/priorityClassName").asText()).isEqualTo("high");
              assertThat(pod.at("/spec/imagePullSecrets")).isEqualTo(yaml("- name: vendor"));
              assertThat(pod.at("/spec/tolerations"))
                  .isEqualTo(
                      yaml(
                          "[{key: a, operator: Equal, value: b, effect: NoSchedule}, {key: c, operator: Exists}]"));
            });
  }

  @Test
  void knativesFeatureFlagsAreNamed() {
    assertThat(shell.run(INSTALL + "--serverless --toleration a").err())
        .contains("kubernetes.podspec-tolerations")
        .doesNotContain("nodeselector");
  }

  @Test
  void aResourceThatIsNotNamedKeepsItsDefault() {
    Documents objects = printed("--limits memory=1Gi --registry-requests cpu=2");

    assertThat(objects.only("Deployment").findValue("resources"))
        .isEqualTo(yaml("{requests: {cpu: 100m, memory: 256Mi}, limits: {memory: 1Gi}}"));
    assertThat(objects.only("Deployment", "moorgate-registry").findValue("resources"))
        .isEqualTo(yaml("{requests: {cpu: '2', memory: 128Mi}, limits: {memory: 1Gi}}"));
  }

  @Test
  void theMirrorsHoldNoSecretButTheirLoginsAndTheCertificate() {
    JsonNode pod = printed(MIRRORS).only("Deployment", "moorgate-mirror").at("/spec/template/spec");

    assertThat(pod.path("automountServiceAccountToken").asBoolean(true)).isFalse();
    assertThat(pod.findValues("secret"))
        .containsExactly(
            yaml("{secretName: moorgate-signing, items: [{key: ca.crt, path: ca.crt}]}"),
            yaml("{secretName: moorgate-mirrors, optional: true}"));
  }

  @Test
  void theMirrorOptionsNeedMirrorsAndTheOneForNginxIsStillTaken() {
    assertThat(shell.run(INSTALL + "--mirror-replicas 2").err()).contains("has no `mirrors`");
    assertThat(shell.run(INSTALL + MIRRORS + " --mirror-storage-class fast").err())
        .contains("goes with --mirror-storage-size");
    Shell.Result withNginx = shell.run(INSTALL + MIRRORS + " --nginx-image a.test/nginx:1");
    assertThat(withNginx.out()).isEqualTo(shell.run(INSTALL + MIRRORS).out());
    assertThat(withNginx.err()).contains("has no effect");
  }

  @Test
  void anExistingClaimIsUsedAndNoneIsMade() {
    Documents objects = printed("--existing-claim old");

    assertThat(objects.kinds()).doesNotContain("PersistentVolumeClaim");
    assertThat(values(objects, "claimName")).containsExactly("old", "old");
  }

  @Test
  void withWorkloadIdentityTheRegistryAndItsCollectorHaveTheRoleAndNoKey() {
    Documents objects =
        printed("--s3-bucket b --s3-workload-identity --s3-account-annotation role=a");

    assertThat(objects.all().toString()).doesNotContain("AWS_");
    for (JsonNode workload :
        List.of(
            objects.only("Deployment", "moorgate-registry"),
            objects.only("CronJob", "moorgate-gc"))) {
      JsonNode account =
          objects.only("ServiceAccount", workload.findValue("serviceAccountName").asText());
      assertThat(account.at("/metadata/annotations/role").asText()).isEqualTo("a");
    }
  }

  @Test
  void openShiftGetsNoUserAndNoExactPath() {
    Documents objects = printed("--platform OpenShift " + MIRRORS);

    for (String field : List.of("runAsUser", "runAsGroup", "fsGroup")) {
      assertThat(values(printed(MIRRORS), field)).isNotEmpty();
      assertThat(values(objects, field)).isEmpty();
    }
    assertThat(values(objects, "pathType")).containsOnly("Prefix");
    assertThat(objects.only("Ingress").findValue("haproxy.router.openshift.io/timeout").asText())
        .isEqualTo("900s");
  }

  @Test
  void gkeGetsTheWebhookPortThatItLetsThroughAndAPatientLoadBalancer() {
    Documents objects = printed("--platform gke " + MIRRORS);

    assertThat(Json.strings(objects.only("Deployment").findValue("args")))
        .endsWith("--tls-listen", "0.0.0.0:10250");
    assertThat(objects.only("Deployment").findValue("ports"))
        .contains(yaml("{name: https, containerPort: 10250}"));
    assertThat(objects.only("BackendConfig").at("/spec/timeoutSec").asInt()).isEqualTo(900);
    assertThat(objects.only("Ingress").findValues("service"))
        .hasSize(4)
        .map(backend -> objects.only("Service", backend.path("name").asText()))
        .allMatch(
            service -> service.at("/metadata/annotations").has("cloud.google.com/backend-config"));
    assertThat(printed("--platform gke --ingress-class nginx").kinds())
        .doesNotContain("BackendConfig");
    assertThat(printed("--platform gke --host-network").all().toString()).doesNotContain("10250");
  }

  @Test
  void theAlertsFollowTheLifetimesInTheConfig() throws IOException {
    Path file =
        shell.write(
            "short.yaml",
            "{host: registry.example.com, pullSecrets: {lifetime: 3h}, tls: {lifetime: 12h}}");

    assertThat(values(printed("--alert-rules --config " + file), "expr"))
        .anyMatch(rule -> rule.matches("moorgate_pull_secret_soonest.* < 3600"))
        .anyMatch(rule -> rule.matches("\\(moorgate_certificate_expiry.* < 7200"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          --replicas 0                                       | 1 to 100
          --requests memory=512Mi                            | over its limit of 256Mi
          --registry-limits cpu=50m                          | over its limit of 50m
          --limits memory=512m                               | not an amount of memory
          --limits memroy=1Gi                                | did you mean "memory"
          --webhook-port 8080                                | neither 8080 nor 9000
          --serverless --replicas 3                          | does not go with
          --serverless --service-monitor                     | no port for Prometheus
          --toleration a:Never                               | unknown effect
          --toleration =b                                    | is not a key
          --node-selector a=b/c                              | not a label's value
          --label app.kubernetes.io/name=mine                | Moorgate's own
          --pod-annotation moorgate.io/config=1              | Moorgate's own
          --label team                                       | KEY=VALUE
          --priority-class High                              | not a Kubernetes name
          --platform eks                                     | unknown platform
          --existing-claim a --storage-size 1Gi              | its own size
          --existing-claim a --s3-bucket b                   | no volume
          --s3-workload-identity                             | need --s3-bucket
          --s3-bucket b --s3-account-annotation a=b          | needs --s3-workload-identity
          --s3-bucket b --s3-workload-identity --s3-secret a | only one of
          --gateway a/b --ingress-annotation a=b             | no Ingress
          --prometheus-label a=b                             | needs --service-monitor
          --allow-namespace edge                             | needs --network-policies
          --no-registry --registry-limits cpu=1              | no registry
          """)
  void aBadOptionIsWrongUsage(String options, String cause) {
    shell.run(INSTALL + options).refused(2, cause);
  }

  private Documents printed(String options) {
    Shell.Result result = shell.run(INSTALL + options);
    assertThat(result.exitCode()).as(result.err()).isZero();
    return Documents.of(result.out());
  }

  private static List<JsonNode> podTemplates(Documents objects) {
    return objects.all().stream()
        .flatMap(object -> object.findValues("template").stream())
        .toList();
  }

  private static List<String> values(Documents objects, String field) {
    return objects.all().stream().flatMap(o -> o.findValuesAsText(field).stream()).toList();
  }

  private static JsonNode yaml(String text) {
    return Documents.of(text).all().get(0);
  }
}
