package io.moorgate.cli;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Helm;
import io.moorgate.testbed.Program;
import io.moorgate.testing.Documents;
import io.moorgate.testing.Variant;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.FieldSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Under the real Helm, the chart gives the objects that {@code install} does, or refuses as it
 * does.
 */
@Tag("e2e")
class ChartMatchesInstallIT {
  private static final String DIGEST = "sha256:" + "ab".repeat(32);
  private static final String INSTALL = "install --kube-version 1.36";

  /** Options of {@code install}, and the same for Helm. */
  record Choice(String options, String values) {}

  static final List<Choice> CHOICES =
      List.of(
          new Choice("-n images", "--set namespaceOverride=images"),
          new Choice(
              "--image a.test/m:2@" + DIGEST,
              "--set image.repository=a.test/m,image.tag=2,image.digest=" + DIGEST),
          new Choice(
              "--native-image a.test/n:2",
              "--set nativeImage.repository=a.test/n,nativeImage.tag=2"),
          new Choice(
              "--registry-image a.test/r:3.1",
              "--set registry.image.repository=a.test/r,registry.image.tag=3.1"),
          new Choice(
              "--trusted-proxies 10.0.0.0/8,fd00::/8",
              "--set config.trustedProxies={10.0.0.0/8,fd00::/8}"),
          new Choice("--serverless", "--set serverless=true"),
          new Choice("--console", "--set console=true"),
          new Choice("--no-policies", "--set mutatingPolicies=false"),
          new Choice("--no-registry", "--set registry.enabled=false"),
          new Choice("--no-ingress", "--set ingress.enabled=false"),
          new Choice("--platform openshift", "--set platform=openshift"),
          new Choice("--platform gke", "--set platform=gke"),
          new Choice("--ingress-class nginx", "--set ingress.className=nginx"),
          new Choice(
              "--ingress-annotation nginx.org/client-max-body-size=1g",
              "--set ingress.annotations.nginx\\.org/client-max-body-size=1g"),
          new Choice(
              "--gateway-class c --gateway-port 8443",
              "--set gateway.className=c,gateway.port=8443"),
          new Choice(
              "--gateway edge/main --gateway-listener a,b,a",
              "--set gateway.existing=edge/main,gateway.listeners={a,b,a}"),
          new Choice(
              "--issuer ca --tls-secret 123",
              "--set tls.issuer=ca --set-string tls.secretName=123"),
          new Choice(
              "--storage-size 1Ti --storage-class fast",
              "--set persistence.size=1Ti,persistence.storageClass=fast"),
          new Choice("--existing-claim old", "--set persistence.existingClaim=old"),
          new Choice(
              "--s3-bucket b --s3-region eu --s3-endpoint HTTP://S3.test:9000/ --s3-secret keys --registry-replicas 5",
              "--set s3.bucket=b,s3.region=eu,s3.endpoint=HTTP://S3.test:9000/,s3.existingSecret=keys,s3.replicaCount=5"),
          new Choice(
              "--s3-bucket b --s3-workload-identity --s3-account-annotation role=arn:aws:iam::1:role/{{a}}",
              "--set s3.bucket=b,s3.workloadIdentity=true --set-literal s3.serviceAccountAnnotations.role=arn:aws:iam::1:role/{{a}}"),
          new Choice("--gc-schedule never", "--set registry.gcSchedule=never"),
          new Choice("--replicas 5", "--set replicaCount=5"),
          new Choice(
              "--requests cpu=250m --limits memory=1Gi",
              "--set resources.requests.cpu=250m,resources.limits.memory=1Gi"),
          new Choice(
              "--registry-limits cpu=500m --storage-class fast",
              "--set registry.resources.limits.cpu=500m,persistence.storageClass=fast"),
          new Choice("--webhook-port 9443", "--set webhook.securePort=9443"),
          new Choice("--host-network", "--set webhook.hostNetwork=true"),
          new Choice(
              "--node-selector pool=infra,spot=no",
              "--set nodeSelector.pool=infra,nodeSelector.spot=no"),
          new Choice(
              "--toleration a=b:NoSchedule,c",
              "--set-json tolerations=[{\"key\":\"a\",\"operator\":\"Equal\",\"value\":\"b\",\"effect\":\"NoSchedule\"},{\"key\":\"c\",\"operator\":\"Exists\"}]"),
          new Choice("--priority-class high", "--set priorityClassName=high"),
          new Choice(
              "--image-pull-secret a,b",
              "--set imagePullSecrets[0].name=a,global.imagePullSecrets={b,a}"),
          new Choice(
              "--label team=1e3 --pod-label team=on",
              "--set-string commonLabels.team=1e3,podLabels.team=on"),
          new Choice(
              "--annotation note={{namespace}}:\"<é>\"\n---\n#$x --pod-annotation a=",
              "--set-literal commonAnnotations.note={{namespace}}:\"<é>\"\n---\n#$x --set podAnnotations.a="),
          new Choice(
              "--service-monitor --prometheus-label release=stack",
              "--set prometheus.servicemonitor.enabled=true,prometheus.labels.release=stack"),
          new Choice("--alert-rules", "--set prometheus.rules.enabled=true"),
          new Choice("--network-policies", "--set networkPolicy.enabled=true"),
          new Choice(
              "--network-policies --allow-namespace edge,moorgate",
              "--set networkPolicy.enabled=true,networkPolicy.allowNamespaces={edge,moorgate}"));

  private final Shell shell;

  ChartMatchesInstallIT(@TempDir Path directory) {
    shell = new Shell(directory);
  }

  @ParameterizedTest
  @EnumSource
  void forEveryVariantUnderEitherHelm(Variant variant) {
    var printed = Rendered.of(Disk.read(variant.folder().resolve("manifests.yaml")));

    for (Helm helm : Helm.values()) {
      Rendered.of(helm.template(words(variant.helmOptions())).succeeds()).isSameAs(printed);
    }
  }

  @ParameterizedTest
  @FieldSource("CHOICES")
  void forEveryOption(Choice choice) {
    Shell.Result printed = install(choice);

    assertThat(printed.exitCode()).as(printed.err()).isZero();
    assertThat(printed.out()).isNotEqualTo(install(new Choice("", "")).out());
    Rendered.of(chart(choice).succeeds()).isSameAs(Rendered.of(printed.out()));
  }

  static Stream<Choice> combinations() {
    var random = new Random(15);
    return IntStream.range(0, Integer.getInteger("combinations", 30))
        .mapToObj(
            round -> {
              List<Choice> all = new ArrayList<>(CHOICES);
              Collections.shuffle(all, random);
              return all.subList(0, 5);
            })
        .map(
            some ->
                new Choice(
                    some.stream().map(Choice::options).collect(joining(" ")),
                    some.stream().map(Choice::values).collect(joining(" "))))
        // Helm cannot tell a value that is given twice, or a default from the same value given.
        .filter(
            both ->
                !both.options.matches(
                    "(?s).*(--platform|--s3-bucket|--storage-class|--network-policies) .*\\1.*"))
        .filter(
            both ->
                !both.options.contains("--no-registry") || !both.options.contains("--gc-schedule"))
        .filter(
            both -> !both.options.contains("--no-ingress") || !both.options.contains("--gateway"));
  }

  @ParameterizedTest
  @MethodSource("combinations")
  void forOptionsTogether(Choice choice) {
    Shell.Result printed = install(choice);

    if (printed.exitCode() == 0) {
      Rendered.of(chart(choice).succeeds()).isSameAs(Rendered.of(printed.out()));
    } else {
      assertThat(chart(choice).fails()).as(printed.err()).contains("execution error");
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "url: HTTPS://Auth.test:8443/\ntoken: {service: ' a <b> ', issuer: me, keyLifetime: 1d12h}",
        "url: http://registry.test\ntls: {lifetime: 010m}",
        "pullSecrets: {name: pull, serviceAccounts: 'Off', exclude: [Kube-*, '**-ci'], lifetime: 90m}",
        "pullSecrets: {exclude: [], credential: no}",
        "pullSecrets: {exclude: }",
        "pullSecrets:\nmirrors:\nimages:\ntoken:",
        "pullSecrets: {exclude: team, selector: 'a, !b,c=1,d == ,e!=x, f in (g, h), i notin(j)'}",
        "pullSecrets: {selector: {matchLabels: {a: 'true'}, matchExpressions: [{key: b, operator: NotIn, values: c}, {key: d, operator: Exists}]}}",
        "mirrors: {index.docker.io: {unprefixed: [library, a.b], expiry: 36H, port: 6000}}",
        "mirrors: {Registry.Example.com:5000: {url: 'http://a.test/x/', maxSize: 5G}}",
        "mirrors: {123456789012.dkr.ecr.eu-central-1.amazonaws.com: }",
        "mirrors: {a.test: {tagCache: {'v1.*': 1d, latest: 0s, '*': 5m}}, b.test: {}}",
        "# {{namespace}} {{#host}} \"quoted\" \\n $HOME: é 🚢\t \nrules: [{subjects: [anyone], actions: [pull], repositories: ['${user}/**']}]"
      })
  void forWhatAConfigDecides(String settings) {
    assertSameForFile("---\nhost: registry.test\n" + settings + "\n");
  }

  @Test
  void forMirrorsOnClaims() {
    Path config =
        Disk.write(
            shell.directory().resolve("mine.yaml"), "host: registry.test\nmirrors: {a.test: {}}\n");
    var choice =
        new Choice(
            "--mirror-replicas 3 --mirror-storage-size 50Gi --mirror-storage-class fast --service-monitor --config "
                + config,
            "--set mirror.replicaCount=3,mirror.persistence.size=50Gi,mirror.persistence.storageClass=fast"
                + " --set prometheus.servicemonitor.enabled=true --set-file config="
                + config);
    String printed = install(choice).out();

    assertThat(printed).contains("kind: StatefulSet", "moorgate-mirror-metrics");
    Rendered.of(chart(choice).succeeds()).isSameAs(Rendered.of(printed));
  }

  private void assertSameForFile(String text) {
    Path file = Disk.write(shell.directory().resolve("mine.yaml"), text);
    var choice =
        new Choice(
            "--alert-rules --network-policies --platform gke --config " + file,
            "--set prometheus.rules.enabled=true,networkPolicy.enabled=true,platform=gke --set-file config="
                + file);
    Shell.Result printed = install(choice);

    assertThat(printed.exitCode()).as(printed.err()).isZero();
    Rendered.of(chart(choice).succeeds()).isSameAs(Rendered.of(printed.out()));
  }

  @ParameterizedTest
  @EnumSource
  void forAConfigThatIsAMapping(Helm helm) {
    Path values =
        Disk.write(
            shell.directory().resolve("values.yaml"),
            """
            host: Registry.test
            config:
              auditLog: off
              pullSecrets: {name: pull, serviceAccounts: false}
              mirrors:
                docker.io:
                quay.io: {tagCache: {latest: 5m}, port: 20002}
              rules:
                - {subjects: ["namespace:*"], actions: [pull], repositories: ["${namespace}/**"]}
            """);
    String rendered = helm.template("-f", values).succeeds();
    String config = Documents.of(rendered).only("ConfigMap").at("/data/moorgate.yaml").asText();

    assertThat(config).contains("docker.io", "${namespace}/**", "client: moorgate/moorgate-client");
    Path file = Disk.write(shell.directory().resolve("mine.yaml"), config);
    Rendered.of(rendered).isSameAs(Rendered.of(install(new Choice("--config " + file, "")).out()));
  }

  private Shell.Result install(Choice choice) {
    return shell.run(INSTALL + " --host registry.test " + choice.options);
  }

  private static Program chart(Choice choice) {
    return Helm.V4.template("--set", "host=registry.test").with(words(choice.values));
  }

  private static Object[] words(String line) {
    return line.split(" ");
  }
}
