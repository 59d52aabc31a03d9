package io.moorgate.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.sun.net.httpserver.HttpServer;
import io.moorgate.testbed.Client;
import io.moorgate.testbed.Daemon;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Distribution;
import io.moorgate.testbed.Http;
import io.moorgate.testbed.Images;
import io.moorgate.testbed.Ports;
import io.moorgate.testbed.Program;
import io.moorgate.testbed.Recorder;
import io.moorgate.testbed.Replica;
import io.moorgate.testbed.ReverseProxy;
import io.moorgate.testbed.Site;
import io.moorgate.testbed.TlsFiles;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** Each real proxy with its printed configuration, in front of one Moorgate and one registry. */
@Tag("e2e")
@ParameterizedClass
@EnumSource(ReverseProxy.class)
class ProxiesIT {
  /** As many as Active Directory allows a user. */
  private static final List<String> MANY_GROUPS =
      IntStream.range(0, 1000).mapToObj("a-department-team-%04d"::formatted).toList();

  private static final String CONFIG =
      """
      host: localhost
      url: %s
      trustedProxies: [127.0.0.1]
      groups: {dev: [writer], ops: [writer], MANY}
      rules:
        - {subjects: [user:writer], actions: [pull, push], repositories: ["**"]}
        - {subjects: [user:reader], actions: [pull], repositories: ["apps/**"]}
        - {subjects: [user:reader], actions: [pull, push], repositories: [scratch]}
        - {subjects: [anyone], actions: [pull], repositories: ["public/**"], apps: [wiki]}
      """
          .replace("MANY", String.join(": [joiner], ", MANY_GROUPS) + ": [joiner]");
  private static final String READER = "Authorization: " + Site.basic("reader");
  private static final String WRITER = "Authorization: " + Site.basic("writer");

  @TempDir static Path work;
  static Path state;
  static Site site;
  static Replica moorgate;
  static Daemon registry;
  static int behind;
  static Path image;
  static Daemon front;
  static int port;

  @Parameter ReverseProxy proxy;

  @BeforeAll
  static void start() {
    state = Disk.folder(work, "state");
    Disk.write(state.resolve("htpasswd"), Site.htpasswd("writer", "reader", "joiner"));
    Disk.write(state.resolve("moorgate.yaml"), CONFIG.formatted("http://localhost"));
    site = Site.inDirectory(state);
    moorgate = site.serve();
    behind = Ports.free();
    registry = Distribution.V3.start(site, work, behind, "--behind-gate");
    // Larger than any proxy's default limit or buffer.
    image = Images.random(work, 5_000_000);
    new Client(Client.Kind.CRANE, work).push(image, "localhost:" + behind + "/secret:1").succeeds();
  }

  @BeforeParameterizedClassInvocation
  static void startProxy(ReverseProxy proxy) {
    port = Ports.free();
    front = proxy.start(site, work, port, "--moorgate", moorgate.port(), "--registry", behind);
  }

  @AfterParameterizedClassInvocation
  static void stopProxy() {
    front.close();
  }

  @AfterAll
  static void stop() {
    registry.close();
    moorgate.close();
  }

  @Test
  void skopeoGetsWhatThePolicyGrants() {
    String host = "localhost:" + port;
    moveRealmTo("http://" + host);
    String name = host + "/apps/image-" + port + ":1";
    Client reader = new Client(Client.Kind.SKOPEO, work).as("reader", host);
    new Client(Client.Kind.SKOPEO, work).as("writer", host).push(image, name).succeeds();
    reader.pull(name).succeeds();
    Scenario.isRefused(reader.push(image, name + "b"));
    Scenario.isRefused(reader.pull(host + "/secret:1"));
    Scenario.isRefused(new Client(Client.Kind.SKOPEO, work).pull(name));
  }

  @Test
  void helmGetsWhatThePolicyGrantsOverTls(@TempDir Path home) {
    TlsFiles tls = TlsFiles.issue(home, "localhost");
    int secure = Ports.free();
    String host = "localhost:" + secure;
    Path source = Disk.folder(home, "chart");
    Disk.write(source.resolve("Chart.yaml"), "{apiVersion: v2, name: web, version: 1.0.0}");
    helm(home, "package", source, "-d", home).succeeds();
    Path chart = home.resolve("web-1.0.0.tgz");
    Path pulled = Disk.folder(home, "pulled");
    String charts = "oci://" + host + "/apps/charts-" + secure;
    Object[] trust = {"--ca-file", tls.ca()};
    Object[] pull = {"pull", charts + "/web", "--version", "1.0.0", "-d", pulled};
    Consumer<String> logIn =
        user ->
            helm(home, "registry", "login", host, "-u", user, "--password-stdin")
                .with(trust)
                .input(Site.passwordOf(user))
                .succeeds();

    try (var unused =
        proxy.start(
            site,
            work,
            secure,
            "--moorgate",
            moorgate.port(),
            "--registry",
            behind,
            "--tls-cert",
            tls.certificate(),
            "--tls-key",
            tls.key())) {
      moveRealmTo("https://" + host);
      Scenario.isRefused(helm(home, pull).with(trust));
      logIn.accept("writer");
      helm(home, "push", chart, charts).with(trust).succeeds();
      logIn.accept("reader");
      helm(home, pull).with(trust).succeeds();
      assertThat(pulled.resolve(chart.getFileName())).hasSameBinaryContentAs(chart);
      Scenario.isRefused(helm(home, "push", chart, charts + "b").with(trust));
    }
  }

  /** Docker tries TLS first. It goes on without only if that brings no answer at all. */
  @Test
  void withoutACertificateTlsGetsNoAnswer() {
    assertThat(
            Program.of("curl", "-sk", "--noproxy", "*", "-o", "/dev/null", "-w", "%{http_code}")
                .with("https://localhost:" + port + "/v2/")
                .run()
                .out())
        .isEqualTo("000");
  }

  @Test
  void theChallengeAndTheErrorReachTheClient() {
    var response = Http.PLAIN.get("http://localhost:" + port + "/v2/");
    assertThat(response.statusCode()).isEqualTo(401);
    assertThat(response.headers().allValues("WWW-Authenticate"))
        .singleElement()
        .asString()
        .startsWith("Bearer realm=");
    assertThat(response.headers().allValues("Content-Type")).containsExactly("application/json");
    assertThat(Http.json(response).at("/errors/0/message").asText())
        .isEqualTo("authentication required");
    assertThat(Http.raw(port, "GET /v2/secret/tags/list", READER))
        .contains("access denied: repository:secret:pull");
  }

  @Test
  void theLogNamesTheClientAndNeitherTheProxyNorWhatTheClientClaims() {
    String user = "nobody-" + port;
    for (String path : List.of("/token", "/v2/")) {
      Program.of("curl", "-sS", "--noproxy", "*", "--interface", "127.0.0.2", "-u", user + ":guess")
          .with("-H", "Host: localhost", "-H", "X-Forwarded-For: 127.0.0.3")
          .with("http://127.0.0.1:" + port + path)
          .succeeds();
    }

    String refusal = " refused \"" + user + "\" from 127.0.0.2:";
    await()
        .untilAsserted(
            () ->
                assertThat(moorgate.daemon().log()).contains("realm" + refusal, "gate" + refusal));
  }

  @Test
  void noSpellingReachesAPrivateRepository() {
    assertThat(Http.status(Http.raw(port, "GET /v2/secret/tags/list", WRITER))).isEqualTo(200);
    for (String line :
        List.of(
            "GET /v2/secret/tags/list",
            "GET /v2/public/../secret/tags/list",
            "GET /v2/public/%2e%2e/secret/tags/list",
            "GET /v2/public%2f..%2fsecret/tags/list",
            "GET /v2/public/x/manifests/..%2f..%2f..%2fsecret%2ftags%2flist",
            "GET /v2//secret/tags/list",
            "GET //v2/secret/tags/list",
            "GET /v2/./secret/tags/list",
            "GET /v2/%73ecret/tags/list",
            "GET /v2/secret/tags/list?/v2/public/x/tags/list",
            "GET /v2/secret/tags/list#/../../../public/x/tags/list",
            "GET /token/../v2/secret/tags/list",
            "GET http://localhost:" + port + "/v2/secret/tags/list",
            "GET /v2/_catalog",
            "OPTIONS /v2/secret/tags/list")) {
      String response =
          Http.raw(
              port,
              line,
              READER,
              "X-Original-Method: GET",
              "X-Original-URI: /v2/public/x/tags/list",
              "X-Forwarded-Method: GET",
              "X-Forwarded-Uri: /v2/public/x/tags/list");

      assertThat(response.toLowerCase(Locale.ROOT))
          .as(line)
          .doesNotContain("\"tags\"", "name_unknown", "404 page not found");
      assertThat(Http.status(response)).as("%s: %s", line, response).isIn(400, 403, 404);
    }
  }

  @Test
  void noSpellingMountsFromAPrivateRepository() {
    var manifest =
        Http.PLAIN.get(
            "http://localhost:" + behind + "/v2/secret/manifests/1",
            "Accept",
            "application/vnd.docker.distribution.manifest.v2+json");
    String layer = Http.json(manifest).at("/layers/0/digest").asText();
    String mount = "POST /v2/scratch/blobs/uploads/?mount=" + layer;
    String empty = "Content-Length: 0";
    assertThat(Http.status(Http.raw(port, mount + "&from=secret", WRITER, empty))).isEqualTo(201);
    assertThat(Http.status(Http.raw(port, mount + "&from=apps/web", READER, empty))).isEqualTo(202);
    for (String from :
        List.of(
            "&from=secret",
            "&%66rom=secret",
            "&from=%73ecret",
            "&from=apps/web&from=secret",
            "&from=secret&from=apps/web")) {
      String url = "http://localhost:" + port + "/v2/scratch/blobs/uploads/?mount=" + layer + from;
      assertThat(
              Program.of(
                      "curl",
                      "-sL",
                      "-X",
                      "POST",
                      "-H",
                      READER,
                      "-w",
                      "%{http_code} %{num_redirects}",
                      url)
                  .succeeds())
          .as(from)
          .isEqualTo(proxy == ReverseProxy.NGINX ? "202 0" : "202 1");
    }
    for (String from :
        List.of(";from=secret", "&a=b;from=secret", "&a=%zz&from=secret", "&a=#&from=secret")) {
      String response = Http.raw(port, mount + from, READER, empty);
      // Traefik writes & for a semicolon, to the gate and to the registry alike.
      assertThat(Http.status(response)).as("%s: %s", from, response).isIn(307, 400, 403);
    }
  }

  @Test
  void noOtherRouteOfMoorgateAnswersEnvoysQuestion() {
    for (String line : List.of("GET /auth/envoy/../../token", "OPTIONS /auth/envoy/v2/")) {
      assertThat(Http.status(Http.raw(moorgate.port(), line, WRITER))).as(line).isEqualTo(403);
    }
  }

  @Test
  void anUploadCannotStartWithAFormBody() {
    String upload = "POST /v2/apps/form/blobs/uploads/";
    String empty = "Content-Length: 0";
    assertThat(Http.status(Http.raw(port, upload, WRITER, empty))).isEqualTo(202);
    assertThat(Http.raw(port, upload, WRITER, empty, "Content-Type: multipart/form-data"))
        .contains("cannot start with a form body");
  }

  @Test
  void theGateLearnsTheClientAndTheRegistryGetsTheSameTargetWithNoPassword() throws IOException {
    int other = Ports.free();
    String target = "/v2/a/blobs/uploads/b?digest=sha256%3A0&%66rom=c+d";
    try (var gate = new Recorder();
        var upstream = new Recorder();
        var unused =
            proxy.start(
                site, work, other, "--moorgate", gate.port(), "--registry", upstream.port())) {
      Http.raw(other, "GET " + target, WRITER, "X-Forwarded-For: 203.0.113.9");
      Recorder.Seen asked = gate.take().get(0);
      // Envoy names a client on loopback by another address of the same machine.
      String lastHop = asked.headers().getFirst("X-Forwarded-For").replaceFirst(".*, ?", "");
      assertThat(NetworkInterface.getByInetAddress(InetAddress.getByName(lastHop))).isNotNull();
      assertThat(asked.target() + asked.headers().values()).contains(target);
      Recorder.Seen passed = upstream.take().get(0);
      assertThat(passed.target()).isEqualTo(target);
      assertThat(passed.headers().containsKey("Authorization")).isFalse();
    }
  }

  @Test
  void anApplicationSeesTheTrueUserAndNoForgedOne() throws IOException {
    int other = Ports.free();
    try (var app = new Recorder();
        var unused =
            proxy.start(
                site,
                work,
                other,
                "--moorgate",
                moorgate.port(),
                "--upstream",
                app.port(),
                "--app",
                "wiki")) {
      assertThat(visit(other, app, WRITER))
          .containsExactly("x-moorgate-groups=dev,ops", "x-moorgate-user=writer");
      assertThat(visit(other, app, READER)).containsExactly("x-moorgate-user=reader");
      assertThat(visit(other, app, "Authorization: " + Site.basic("joiner")))
          .contains("x-moorgate-groups=" + String.join(",", MANY_GROUPS));
      assertThat(visit(other, app, "Accept: */*")).isEmpty();

      String refusal = Http.raw(other, "GET /", "Authorization: " + Http.basic("writer", "guess"));
      assertThat(Http.status(refusal)).isEqualTo(401);
      assertThat(refusal)
          .containsOnlyOnce("Basic realm=\"wiki\"")
          .contains("wrong user name or password");
      assertThat(app.take()).isEmpty();
    }
  }

  @Test
  void aVisitorIsToldToTryAgainWhileTheGateCannotCheck() throws IOException {
    HttpServer gate =
        HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    gate.createContext(
        "/",
        exchange -> {
          exchange.sendResponseHeaders(503, -1);
          exchange.close();
        });
    gate.start();
    int other = Ports.free();
    Object[] options = {
      "--moorgate", gate.getAddress().getPort(), "--upstream", behind, "--app", "wiki"
    };
    try (var unused = proxy.start(site, work, other, options)) {
      assertThat(Http.status(Http.raw(other, "GET /", WRITER))).isEqualTo(503);
    } finally {
      gate.stop(0);
    }
  }

  /** Visits with forged headers, and returns all that the application is told of the caller. */
  private static List<String> visit(int port, Recorder app, String login) {
    String response =
        Http.raw(
            port,
            "GET /page?a=b",
            login,
            "X-Moorgate-User: forged",
            "x-moorgate-user: forged",
            "X-Moorgate-Groups: forged",
            "X_Moorgate_User: forged",
            "X-Moorgate_Groups: forged",
            "X.Moorgate.User: forged",
            "Connection: close, X-Moorgate-User, X-Moorgate-Groups");
    assertThat(Http.status(response)).as(response).isEqualTo(200);
    return app.take().get(0).headers().entrySet().stream()
        .map(
            header ->
                (header.getKey() + "=" + String.join("|", header.getValue()))
                    .toLowerCase(Locale.ROOT))
        .filter(header -> header.matches(".*(moorgate|authorization).*") && !header.endsWith("="))
        .sorted()
        .toList();
  }

  private static void moveRealmTo(String url) {
    Disk.write(state.resolve("moorgate.yaml"), CONFIG.formatted(url));
    await().until(() -> Http.raw(port, "GET /v2/").contains(url + "/token"));
  }

  private static Program helm(Path home, Object... arguments) {
    return Program.of("helm", arguments)
        .env("HELM_CONFIG_HOME", home)
        .env("HELM_CACHE_HOME", home)
        .env("DOCKER_CONFIG", home);
  }
}
