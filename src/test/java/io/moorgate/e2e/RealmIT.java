package io.moorgate.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.moorgate.testbed.Client;
import io.moorgate.testbed.Containerd;
import io.moorgate.testbed.Daemon;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Distribution;
import io.moorgate.testbed.Http;
import io.moorgate.testbed.Images;
import io.moorgate.testbed.Ports;
import io.moorgate.testbed.Program;
import io.moorgate.testbed.Replica;
import io.moorgate.testbed.Site;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Real clients against a real registry that has Moorgate as its token realm. */
@Tag("e2e")
@ParameterizedClass
@EnumSource(Distribution.class)
class RealmIT {
  @TempDir static Path work;
  static Site site;
  static Replica moorgate;
  static Daemon registry;
  static String host;
  static Path image;

  @Parameter Distribution version;

  @BeforeParameterizedClassInvocation
  static void start(Distribution version) {
    int port = Ports.free();
    int realm = Ports.free();
    host = "localhost:" + port;
    site =
        Scenario.site(work, host, "http://localhost:" + realm, "token: {service: Acme registry}");
    moorgate = site.serve(realm);
    registry = version.start(site, work, port);
    image = Images.random(work, 50_000);
  }

  @AfterParameterizedClassInvocation
  static void stop() {
    registry.close();
    moorgate.close();
  }

  @Test
  void dockerLogsIn() {
    Scenario.dockerLogsIn(work, host);
  }

  @ParameterizedTest
  @EnumSource
  void eachCallerGetsWhatThePolicyGrantsBeforeAndAfterARotation(Client.Kind kind) {
    Scenario.eachCallerGetsWhatThePolicyGrants(kind, work, host, image, true);
    String before = token("writer", "registry:catalog:*");
    site.command("keys", "rotate").succeeds();
    await().until(() -> !header(token("writer", "")).equals(header(before)));
    Scenario.eachCallerGetsWhatThePolicyGrants(kind, work, host, image, true);
    assertThat(catalog(before)).isEqualTo(200);
  }

  @Test
  void theCatalogNeedsItsOwnGrant() {
    assertThat(catalog(token("writer", "registry:catalog:*"))).isEqualTo(200);
    assertThat(catalog(token("reader", "registry:catalog:*"))).isEqualTo(401);
  }

  @Test
  void containerdGetsItsTokenByThePasswordGrant() {
    String name = host + "/apps/containerd:1";
    new Client(Client.Kind.CRANE, work).as("writer", host).push(image, name).succeeds();
    try (var containerd = new Containerd(work)) {
      var fetch =
          containerd
              .ctr("content", "fetch", "--plain-http", "--http-dump")
              .with("-u", "reader:" + Site.passwordOf("reader"), name)
              .run();
      assertThat(fetch.exitCode()).as(fetch.all()).isZero();
      assertThat(fetch.all()).contains("POST /token").doesNotContain("GET /token");
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "genrsa -traditional 2048",
        "ecparam -name prime256v1 -genkey",
        "genpkey -algorithm EC -pkeyopt ec_paramgen_curve:P-384"
      })
  void theRegistryAcceptsTokensFromASelfSignedKeyOfTheUsers(String keyCommand) {
    int port = Ports.free();
    int realm = Ports.free();
    Path state = Disk.folder(work, "own");
    Path key =
        Disk.write(
            state.resolve("signing/tls.key"),
            Program.of("openssl", (Object[]) keyCommand.split(" ")).succeeds());
    Program.of(
            "openssl",
            "req",
            "-x509",
            "-key",
            key,
            "-subj",
            "/CN=mine",
            "-out",
            key.resolveSibling("tls.crt"))
        .succeeds();
    Disk.write(state.resolve("htpasswd"), Site.htpasswd("writer"));
    Disk.write(
        state.resolve("moorgate.yaml"),
        "host: localhost:%d\nurl: http://localhost:%d".formatted(port, realm));
    Site own = Site.inDirectory(state);
    try (Replica unusedRealm = own.serve(realm);
        Daemon unusedRegistry = version.start(own, work, port)) {
      new Client(Client.Kind.CRANE, work)
          .as("writer", "localhost:" + port)
          .push(image, "localhost:" + port + "/app")
          .succeeds();
    }
  }

  private static String token(String user, String scope) {
    return Http.json(
            Http.PLAIN.get(
                moorgate.url("/token?scope=" + scope), "Authorization", Site.basic(user)))
        .path("token")
        .asText();
  }

  private static String header(String token) {
    return token.substring(0, token.indexOf('.'));
  }

  private static int catalog(String token) {
    return Http.PLAIN
        .get("http://" + host + "/v2/_catalog", "Authorization", "Bearer " + token)
        .statusCode();
  }
}
