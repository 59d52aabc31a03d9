package io.moorgate.e2e;

import static io.moorgate.e2e.Installed.IMAGE;
import static io.moorgate.e2e.Installed.patiently;
import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.testbed.Cluster;
import io.moorgate.testbed.CustomResources;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Ports;
import io.moorgate.testbed.Program;
import io.moorgate.testbed.Site;
import java.nio.file.Path;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The doctor against what {@code install} prints, on a real node, one variant after another. */
@Tag("extended")
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class DoctorInstalledIT {
  @TempDir static Path work;
  @AutoClose static final Installed installed = new Installed();
  static Cluster cluster;

  @BeforeAll
  static void start() {
    installed.prepare(work);
    cluster = installed.cluster;
    install();
    installed
        .inMoorgate("create", "secret", "tls", "moorgate-tls")
        .with("--cert", installed.tls.certificate(), "--key", installed.tls.key())
        .succeeds();
  }

  @Test
  @Order(1)
  void theDefaultPassesEveryLink() {
    assertThat(passes().lines().map(line -> line.replaceFirst("^ok +(\\S+).*", "$1")))
        .containsExactly(
            "state",
            "volume",
            "pods",
            "certificates",
            "namespace",
            "webhook",
            "secret",
            "rules",
            "ingress",
            "dns",
            "tls",
            "challenge",
            "token",
            "manifest",
            "proxy");
  }

  @Test
  @Order(2)
  void aWebhookThatIsNeverCalledIsNamedWhetherOrNotAPolicyHidesIt() {
    setWebhookPort(444);
    patiently()
        .untilAsserted(
            () ->
                assertThat(doctor().fails())
                    .containsPattern("FAIL +webhook .*\n.*can reach its TLS port"));
    setWebhookPort(443);
    passes();
  }

  @Test
  @Order(3)
  void imagesAllowStopsOnlyAnImageThatItDoesNotList() {
    cluster.namespace("strict", "moorgate.io/images=true");
    cluster.configure(
        "moorgate", "host: registry.test\nimages: {allow: ['registry.test/apps/**']}");

    patiently()
        .untilAsserted(
            () ->
                assertThat(doctor("--from", "strict", "other/web:1").fails())
                    .containsPattern("FAIL +webhook .*\n.*add the image to `images.allow`"));
    passes("--from", "strict");
  }

  @Test
  @Order(4)
  void mirrorsPass() {
    Path config =
        Disk.write(
            work.resolve("moorgate.yaml"),
            "host: registry.test\nmirrors: {upstream.test: {url: 'http://127.0.0.1:1'}}\n");
    install("--config", config);

    assertThat(passes())
        .containsPattern("ok +pods .*moorgate-mirror")
        .containsPattern("(ok|warn) +mirror +upstream.test ");
  }

  /** No controller acts on the Gateway; nginx goes on routing to the same Services. */
  @Test
  @Order(5)
  void aGatewayPassesAndItsMissingSecretIsLaidToCertManager() {
    CustomResources.GATEWAY_API.defineIn(cluster);
    CustomResources.CERT_MANAGER.defineIn(cluster);
    installed.inMoorgate("delete", "ingress", "--all").succeeds();
    install("--gateway-class", "example", "--cluster-issuer", "example");
    assertThat(passes()).containsPattern("ok +ingress");

    installed.inMoorgate("delete", "secret", "moorgate-tls").succeeds();

    assertThat(passes())
        .containsPattern("warn +ingress .*moorgate-tls is missing.*\n.*cert-manager");
    installed.inMoorgate("delete", "gateway", "--all").succeeds();
  }

  /** An apply removes nothing, so what the last variant had and this one lacks is deleted. */
  @Order(6)
  @ParameterizedTest
  @ValueSource(strings = {"--no-ingress", "--no-policies", "--no-registry"})
  void aVariantWithLessPasses(String option) {
    installed.inMoorgate("delete", "ingress", "--all").succeeds();
    if (option.equals("--no-policies") && cluster.servesMutatingPolicies()) {
      cluster.kubectl("delete", "mutatingadmissionpolicy", "moorgate").succeeds();
    }
    install(option);

    passes();
  }

  @Test
  @Order(7)
  void s3PassesOnceItsSecretIsThere() {
    String address = Cluster.HOST_ADDRESS + ":" + Ports.free();
    installed.uninstall();
    try (var unused =
        Program.of("gofakes3", "-backend", "memory", "-host", address, "-initialbucket", "images")
            .start("s3")
            .awaitLog("using port")) {
      Object[] options = {"--s3-bucket", "images", "--s3-endpoint", "http://" + address};
      cluster.apply(Installed.manifests(IMAGE, options));
      patiently()
          .untilAsserted(
              () ->
                  assertThat(doctor().fails())
                      .containsPattern("FAIL +pods .*\"moorgate-s3\" not found"));

      installed
          .inMoorgate("create", "secret", "generic", "moorgate-s3")
          .with("--from-literal=AWS_ACCESS_KEY_ID=id", "--from-literal=AWS_SECRET_ACCESS_KEY=key")
          .succeeds();
      install(options);
      passes();
    }
  }

  @Test
  @Order(8)
  void secretsOnlyPassesWithNoRegistry() {
    installed.inMoorgate("delete", "deployment", "moorgate-registry").succeeds();
    cluster.apply(
        Program.of(Site.PROGRAM, "install", "--secrets-only", "--image", IMAGE)
            .with("--kube-version", Cluster.VERSION)
            .succeeds());
    installed.awaitRollouts();

    assertThat(passes()).contains("skip  registry");
  }

  private static void install(Object... options) {
    installed.apply(Installed.manifests(IMAGE, options).replace("replicas: 2", "replicas: 1"));
  }

  private static void setWebhookPort(int port) {
    String patch =
        "[{\"op\": \"replace\", \"path\": \"/webhooks/0/clientConfig/service/port\", \"value\": %d}]";
    cluster
        .kubectl("patch", "mutatingwebhookconfiguration", "moorgate", "--type=json")
        .with("-p", patch.formatted(port))
        .succeeds();
  }

  private static String passes(Object... options) {
    return patiently().until(() -> doctor(options).run(), result -> result.exitCode() == 0).out();
  }

  /** On the node's network, where the registry's name resolves. */
  private static Program doctor(Object... options) {
    return Cluster.script("run", Site.PROGRAM, "doctor", "--namespace", "moorgate")
        .with("--ca-file", installed.tls.ca())
        .with(options);
  }
}
