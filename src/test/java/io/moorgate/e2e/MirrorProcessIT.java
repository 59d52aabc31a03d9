package io.moorgate.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.moorgate.testbed.Client;
import io.moorgate.testbed.Daemon;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Distribution;
import io.moorgate.testbed.Http;
import io.moorgate.testbed.Images;
import io.moorgate.testbed.Ports;
import io.moorgate.testbed.Program;
import io.moorgate.testbed.Replica;
import io.moorgate.testbed.Site;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;

/** {@code moorgate mirror} beside a {@code serve}, with the CA's certificate and without. */
@Tag("e2e")
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class MirrorProcessIT {
  private static final String CONFIG =
      """
      host: localhost:%d
      url: http://localhost:%d
      mirrors:
        up.test: {url: "http://127.0.0.1:%d"}
        locked.test: {url: "http://127.0.0.1:%3$d"}
      rules:
        - {subjects: [user:reader], actions: [pull], repositories: ["*.test/apps/**"]}
      """;
  private static final String OPEN =
      "  - {subjects: [anyone], actions: [pull], repositories: ['up.test/apps/web']}\n";
  private static final String MANIFEST = "/v2/up.test/apps/web/manifests/1";

  @TempDir static Path work;
  @AutoClose static Daemon origin;
  @AutoClose static Replica moorgate;
  @AutoClose static Replica mirror;
  @AutoClose static Replica withoutCa;
  static Path configFile;
  static String config;

  @BeforeAll
  static void start() {
    int upstream = Ports.free();
    origin = Distribution.V3.withPassword(work, upstream, "owner");
    new Client(Client.Kind.CRANE, work)
        .as("owner", "localhost:" + upstream)
        .push(Images.random(work, 300_000), "localhost:" + upstream + "/apps/web:1")
        .succeeds();

    int port = Ports.free();
    int realm = Ports.free();
    Path state = Disk.folder(work, "state");
    config = CONFIG.formatted(port, realm, upstream);
    configFile = Disk.write(state.resolve("moorgate.yaml"), config);
    Disk.write(state.resolve("htpasswd"), Site.htpasswd("reader", "other"));
    moorgate = Site.inDirectory(state).serve(realm);
    mirror = startMirror(port, "--ca-cert", state.resolve("signing/ca.crt"));
    withoutCa = startMirror(Ports.free());
  }

  private static Replica startMirror(int port, Object... more) {
    int management = Ports.free();
    Daemon daemon =
        mirror("--gate", "127.0.0.1:" + moorgate.port(), "--cache-dir", work.resolve("c" + port))
            .with("--listen", port, "--management-listen", management)
            .with(more)
            .env("MIRROR_UP_TEST_USERNAME", "owner")
            .env("MIRROR_UP_TEST_PASSWORD", Site.passwordOf("owner"))
            .env("MIRROR_LOCKED_TEST_USERNAME", "owner")
            .env("MIRROR_LOCKED_TEST_PASSWORD", Site.passwordOf("another"))
            .start("moorgate")
            .awaitLog("mirrors listen");
    return new Replica(daemon, "localhost", port, 0, management);
  }

  private static Program mirror(Object... options) {
    return Program.of(Site.PROGRAM, "mirror", "--config", configFile)
        .with(options)
        .env("MOORGATE_JAVA_OPTS", "-XX:TieredStopAtLevel=1");
  }

  @Test
  @Order(1)
  void clientsPullWhatTheRulesAllowAndNoMore() {
    for (Replica one : List.of(mirror, withoutCa)) {
      String host = "localhost:" + one.port();
      String image = host + "/up.test/apps/web:1";
      new Client(Client.Kind.CRANE, work).as("reader", host).pull(image).succeeds();
      Scenario.isRefused(new Client(Client.Kind.CRANE, work).as("other", host).pull(image));

      assertThat(status(one, Site.basic("reader"))).isEqualTo(200);
      assertThat(get(one, Site.basic("reader")).headers().firstValue("Content-Security-Policy"))
          .contains("sandbox");
      assertThat(status(one, Site.basic("other"))).isEqualTo(403);
      assertThat(status(one, Http.basic("reader", "wrong"))).isEqualTo(401);
      assertThat(status(one, bearer("other"))).isEqualTo(401);
      assertThat(status(one, bearer("reader") + "A")).isEqualTo(401);
      assertThat(get(one, "Bearer x").headers().firstValue("WWW-Authenticate").orElseThrow())
          .contains(moorgate.url("/token"), "repository:up.test/apps/web:pull");
      assertThat(Http.PLAIN.get(one.url(MANIFEST)).statusCode()).isEqualTo(401);
    }
  }

  @Test
  @Order(1)
  void itIsNoRealmNoGateAndNoWebhook() {
    for (String path :
        List.of("/token", "/auth/nginx", "/apps/a/auth/nginx", "/admission/mutate")) {
      assertThat(Http.PLAIN.get(mirror.url(path)).statusCode()).as(path).isEqualTo(404);
    }
    assertThat(mirror.management("/q/health/ready").statusCode()).isEqualTo(200);
  }

  @Test
  @Order(1)
  void healthTellsTheUpstreamsApart() {
    await().until(() -> health("up.test") == 200);
    assertThat(health("locked.test")).isEqualTo(503);
    assertThat(health("other.test")).isEqualTo(404);
    await().until(() -> mirror.daemon().log().contains("refuses the login \"owner\""));
  }

  @Test
  @Order(1)
  void itDoesNotStartWithNoWayToCheckALogin() {
    assertThat(mirror("--cache-dir", work.resolve("unused")).fails()).contains("--ca-cert, --gate");
  }

  @Test
  @Order(2)
  void anEditNeedsNoRestartAndABadOneBreaksNothing() {
    Disk.write(configFile, config + OPEN);
    await().until(() -> Http.PLAIN.get(mirror.url(MANIFEST)).statusCode() == 200);

    Disk.write(configFile, config + OPEN + "mirors: {}\n");
    await().until(() -> mirror.metric("moorgate_state_invalid{part=\"config\"}") == 1);
    assertThat(Http.PLAIN.get(mirror.url(MANIFEST)).statusCode()).isEqualTo(200);
    await().until(() -> mirror.daemon().log().contains("mirors"));

    Disk.write(configFile, config);
    await().until(() -> Http.PLAIN.get(mirror.url(MANIFEST)).statusCode() == 401);
    await().until(() -> mirror.metric("moorgate_state_invalid{part=\"config\"}") == 0);
  }

  @Test
  @Order(3)
  void withoutMoorgateOnlyWhatTheCaVouchesForGetsIn() {
    String token = bearer("reader");
    moorgate.close();

    assertThat(status(mirror, token)).isEqualTo(200);
    assertThat(status(mirror, Site.basic("reader"))).isEqualTo(503);
    assertThat(status(withoutCa, token)).isEqualTo(503);
    assertThat(withoutCa.daemon().log()).contains("cannot ask the gate");
  }

  private static String bearer(String user) {
    String url = moorgate.url("/token?scope=repository:up.test/apps/web:pull");
    var answer = Http.PLAIN.get(url, "Authorization", Site.basic(user));
    return "Bearer " + Http.json(answer).path("token").textValue();
  }

  private static HttpResponse<String> get(Replica server, String authorization) {
    return Http.PLAIN.get(server.url(MANIFEST), "Authorization", authorization);
  }

  private static int status(Replica server, String authorization) {
    return get(server, authorization).statusCode();
  }

  private static int health(String prefix) {
    return Http.PLAIN.get(mirror.url("/healthz?mirror=" + prefix)).statusCode();
  }
}
