package io.moorgate.e2e;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.moorgate.testbed.Client;
import io.moorgate.testbed.Cluster;
import io.moorgate.testbed.Curl;
import io.moorgate.testbed.CustomResources;
import io.moorgate.testbed.Daemon;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Distribution;
import io.moorgate.testbed.Http;
import io.moorgate.testbed.Images;
import io.moorgate.testbed.Ports;
import io.moorgate.testbed.Program;
import io.moorgate.testbed.Site;
import io.moorgate.testbed.TlsFiles;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;

/** The process as Knative runs it: started for a request, on the port in PORT, then stopped. */
@Tag("e2e")
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class ServerlessIT {
  @TempDir static Path work;
  @AutoClose static Cluster cluster;
  @AutoClose static Daemon registry;
  static Site site;
  static String host;
  static int port;

  @BeforeAll
  static void start() {
    int registryPort = Ports.free();
    host = "localhost:" + registryPort;
    port = Ports.free();
    cluster = Cluster.controlPlane();
    site =
        cluster.site("host: %s\nurl: http://localhost:%d\nconsole: true\n".formatted(host, port));
    site.command("user", "add", "writer", "--password-stdin")
        .input(Site.passwordOf("writer"))
        .succeeds();
    cluster.namespace("early");
    site.command("reconcile").succeeds();
    Path ca = Disk.write(work.resolve("ca.crt"), site.command("keys", "ca").succeeds());
    registry = Distribution.V3.start(site, work, registryPort, "--ca-file", ca);
  }

  @Test
  void pullsWorkFromAColdStartWithNoReplicaBetweenThem() {
    String image = host + "/app:1";
    Tenant early = new Tenant(cluster, "early");
    Tenant late;
    Client kubelet;
    try (Daemon first = coldStart()) {
      assertThat(login(early)).as("the first request").isEqualTo(200);
      new Client(Client.Kind.CRANE, work)
          .as("writer", host)
          .push(Images.random(work, 10_000), image)
          .succeeds();
      kubelet = clientOf(early);
      kubelet.pull(image).succeeds();
      late = Tenant.create(cluster, "late");

      assertThat(OpenPorts.of(first)).containsExactly(port);
      for (String path : List.of("/q/metrics", "/q/health", "/q/health/ready")) {
        assertThat(Http.PLAIN.get("http://localhost:" + port + path).statusCode()).isEqualTo(404);
      }
      first.process().destroy();
      await().until(() -> !first.process().isAlive());
      assertThat(first.process().exitValue()).as("ended by SIGTERM").isEqualTo(143);
      assertThat(first.log()).doesNotContain("WARN", "ERROR");
    }
    assertThat(late.secret().get()).as("no controller ran").isNull();
    assertThat(kubelet.pull(image).fails()).contains("connection refused");

    site.command("reconcile").succeeds();
    int management = Ports.free();
    try (Daemon second = coldStart("--management-listen", management)) {
      clientOf(late).pull(image).succeeds();
      kubelet.pull(image).succeeds();
      early.label(Tenant.OPT_OUT);
      assertThat(login(early)).isEqualTo(401);

      assertThat(OpenPorts.of(second)).containsExactlyInAnyOrder(port, management);
      assertThat(Http.PLAIN.get("http://localhost:" + management + "/q/metrics").body())
          .contains("watch=\"state\"")
          .doesNotContain("watch=\"namespaces\"");
    }
  }

  @Test
  void aSessionAndATokensLastUseOutliveTheProcess() {
    var browser = new Curl(() -> Program.of("curl"), work, "http://localhost:" + port);
    try (Daemon unused = coldStart()) {
      browser.signIn("writer");
      List<String> tokens = Stream.of("first", "second").map(browser::createToken).toList();
      tokens.forEach(token -> Client.dockerLogin(work, host, "writer", token).succeeds());
    }

    try (Daemon unused = coldStart()) {
      assertThat(browser.get("/ui/access"))
          .contains("Revoke first", "Revoke second")
          .doesNotContain(">never<");
    }
  }

  @Test
  void aPortThatIsNoneAndATlsPortAreWrongUsage() {
    Program.Result word = site.command("serve").env("PORT", "http").run();
    Program.Result tls = site.command("serve", "--tls-listen", "0").env("PORT", port).run();

    assertThat(word.err()).contains("PORT is \"http\"");
    assertThat(tls.err()).contains("--tls-listen needs --listen");
    assertThat(List.of(word.exitCode(), tls.exitCode())).containsOnly(2);
  }

  /** The registry and the process of this machine stand in for the Pods. */
  @Test
  @Order(Order.DEFAULT + 1)
  void theDoctorPassesWhatInstallPrintsOnceTheDomainMappingHasItsCertificate() {
    CustomResources.KNATIVE.defineIn(cluster);
    CustomResources.KNATIVE_NETWORKING.defineIn(cluster);
    Path config =
        Disk.write(
            work.resolve("moorgate.yaml"),
            "host: %s\nurl: http://localhost:%d\n".formatted(host, port));
    cluster.apply(
        Program.of(Site.PROGRAM, "install", "--serverless", "--no-registry", "--config", config)
            .with("--kube-version", Cluster.VERSION)
            .succeeds());
    site.command("reconcile").succeeds();
    Program doctor = site.command("doctor").env("KUBECONFIG", cluster.kubeconfig());

    try (Daemon unused = coldStart()) {
      ReplicaPair.patiently()
          .untilAsserted(
              () -> assertThat(doctor.fails()).containsPattern("FAIL +ingress .*moorgate-tls"));
      var tls = TlsFiles.issue(work, "localhost");
      cluster
          .kubectl("-n", "moorgate", "create", "secret", "tls", "moorgate-tls")
          .with("--cert", tls.certificate(), "--key", tls.key())
          .succeeds();

      assertThat(doctor.succeeds())
          .contains("ok    webhook", "ok    manifest")
          .doesNotContain("warn");
    }
  }

  /** Knative sends the waiting request as soon as the port accepts a connection. */
  private static Daemon coldStart(Object... options) {
    return site.command("serve").with(options).env("PORT", port).start("knative").awaitPort(port);
  }

  private static int login(Tenant tenant) {
    String basic = "Basic " + tenant.auths().path(host).required("auth").asText();
    return Http.PLAIN
        .get("http://localhost:" + port + "/token", "Authorization", basic)
        .statusCode();
  }

  private static Client clientOf(Tenant tenant) {
    byte[] auth = Base64.getDecoder().decode(tenant.auths().path(host).required("auth").asText());
    String[] login = new String(auth, UTF_8).split(":", 2);
    return new Client(Client.Kind.CRANE, work).as(login[0], login[1], host);
  }
}
