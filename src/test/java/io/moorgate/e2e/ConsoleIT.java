package io.moorgate.e2e;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import io.moorgate.testbed.Chromium;
import io.moorgate.testbed.Client;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Http;
import io.moorgate.testbed.Images;
import io.moorgate.testbed.Ports;
import io.moorgate.testbed.Program;
import io.moorgate.testbed.Replica;
import io.moorgate.testbed.Site;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URLEncoder;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;
import org.apache.commons.codec.digest.DigestUtils;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * The console in a real browser. It leaves a picture of each page in {@code target/screenshots}.
 */
@Tag("e2e")
class ConsoleIT {
  private static final String MARKUP = "<img src=x onerror=\"document.title='ran'\">{host}";

  @TempDir static Path work;
  @AutoClose static Replica moorgate;
  @AutoClose static Chromium browser;
  static HttpServer frontEnd;
  static String host;
  static Site site;

  @BeforeAll
  static void start() throws IOException {
    frontEnd = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    frontEnd.createContext(
        "/",
        exchange -> {
          exchange.getResponseHeaders().add("Content-Type", "text/html");
          exchange.sendResponseHeaders(200, 0);
          exchange.close();
        });
    frontEnd.start();
    host = "localhost:" + Ports.free();
    site =
        Scenario.site(
            work,
            host,
            "http://" + host,
            """
              - {subjects: [group:platform], apps: [moorgate-status]}
            groups: {platform: [writer], developers: [reader, writer]}
            console: true
            catalog: filtered
            cors: {origins: ["http://localhost:%d"]}
            mirrors: {up.test: {url: "http://localhost:1"}}
            """
                .formatted(frontEnd.getAddress().getPort()));
    moorgate = site.withImageMemory().serve(Ports.free(), "--with-registry");
    browser = new Chromium(work);
    push();
  }

  private static void push() {
    crane("auth", "login", host, "-u", "writer", "--password-stdin")
        .input(Site.passwordOf("writer"))
        .succeeds();
    String web = host + "/apps/web";
    String base = host + "/public/base";
    crane("push", Images.random(work, 2_400_000), base + ":1").succeeds();
    for (String platform : List.of("amd64", "arm64")) {
      crane(
              "mutate",
              base + ":1",
              "--set-platform",
              "linux/" + platform,
              "-l",
              "org.opencontainers.image.description=The shop's front end",
              "-a",
              "org.opencontainers.image.created=" + Instant.now().minus(Duration.ofHours(2)),
              "-t",
              base + ":" + platform)
          .succeeds();
    }
    crane("index", "append", "-m", base + ":amd64", "-m", base + ":arm64", "-t", web + ":1.10.0")
        .succeeds();
    crane("tag", web + ":1.10.0", "latest").succeeds();
    for (int days : List.of(3, 9)) {
      crane(
              "mutate",
              base + ":amd64",
              "-a",
              "org.opencontainers.image.created=" + Instant.now().minus(Duration.ofDays(days)),
              "-t",
              web + ":1.9." + (10 - days))
          .succeeds();
    }
    crane(
            "tag",
            web + ":1.9.1",
            crane("digest", web + ":latest").succeeds().strip().replace(':', '-') + ".sig")
        .succeeds();
    crane(
            "mutate",
            base + ":1",
            "-l",
            "note=" + MARKUP.replace("\"", ""),
            "-a",
            "<b>=bold</b>",
            "-t",
            host + "/apps/odd:1")
        .succeeds();
    Stream.of("apps/api", "secret/keys")
        .forEach(name -> crane("copy", base + ":1", host + "/" + name + ":1").succeeds());
  }

  private static Program crane(Object... arguments) {
    return Program.of("crane", arguments).env("DOCKER_CONFIG", work.resolve("crane"));
  }

  @AfterAll
  static void stopFrontEnd() {
    frontEnd.stop(0);
  }

  private static Chromium signIn(String user) {
    browser.forgetCookies();
    browser
        .open("http://" + host + "/")
        .type("[name=username]", user)
        .press(Chromium.TAB + Site.passwordOf(user) + Chromium.ENTER)
        .awaitText("that you may pull");
    return browser;
  }

  @Test
  void someoneFindsAnImageByKeyboardAndSeesItsTags() {
    assertThat(signIn("reader").text("body"))
        .contains("4 repositories", "apps/web")
        .doesNotContain("secret", "Status");

    browser.press("/WEB" + Chromium.ENTER).awaitText("1 repository");
    String page = browser.type(".rows a", Chromium.ENTER).awaitText("4 tags");

    assertThat(page)
        .containsSubsequence(
            "latest",
            "linux/amd64",
            "linux/arm64",
            "signature",
            "2.4 MB",
            "sha256:",
            "docker pull " + host + "/apps/web:latest",
            "1.10.0",
            "1.9.7",
            "built 3 days ago");
    browser.click("[data-copy]").awaitText("Copied");
    assertThat(browser.open("http://" + host + "/ui/images/secret/keys").text("main"))
        .isEqualTo(browser.open("http://" + host + "/ui/images/apps/absent").text("main"));
  }

  @Test
  void labelsAndSearchesStayText() {
    signIn("reader").open("http://" + host + "/ui/images/apps/odd").click("summary");
    assertThat(browser.text("dl")).contains(MARKUP.replace("\"", ""), "<b>", "bold</b>");

    assertThat(
            browser
                .open("http://" + host + "/ui/?q=" + URLEncoder.encode(MARKUP, UTF_8))
                .text("main"))
        .contains(MARKUP);
    assertThat(browser.run("return document.images.length").asInt()).isZero();
  }

  @Test
  void aTokenIsCreatedUsedSeenToBeUsedAndRevoked() {
    signIn("reader")
        .open("http://" + host + "/ui/access")
        .type("input[name=name]", "laptop" + Chromium.ENTER);
    Client client =
        new Client(Client.Kind.CRANE, work)
            .as("reader", browser.text("#created .command code"), host);
    browser.screenshot(Path.of("target/screenshots/created.png"));

    client.pull(host + "/apps/api:1").succeeds();
    Installed.patiently()
        .until(
            () ->
                browser.open("http://" + host + "/ui/access").text("#tokens").contains("just now"));
    assertThat(site.command("token", "list", "--long", "--for", "reader").succeeds())
        .containsPattern("laptop +reader +\\S+Z +\\S+Z +\\S+Z +pull");

    browser.click("button[value=laptop]");
    Installed.patiently().until(() -> client.pull(host + "/apps/api:1").run().exitCode() != 0);
    Installed.patiently()
        .until(
            () ->
                moorgate
                    .daemon()
                    .log()
                    .contains("\"event\":\"token.revoked\",\"door\":\"console\""));
  }

  @Test
  void everyPageFitsADeskAndAPhoneAndBreaksNoPolicy() {
    site.command(
            "token",
            "create",
            "deploy",
            "--for",
            "writer",
            "--actions",
            "pull,push",
            "--repositories",
            "apps/*")
        .succeeds();
    signIn("writer").complaints();
    for (boolean phone : List.of(false, true)) {
      browser.display(phone ? 360 : 1100, 720, phone);
      for (String page :
          List.of(
              "",
              "?q=nothing",
              "images/apps/web",
              "access",
              "status",
              "cli?challenge=" + "a".repeat(43),
              "login")) {
        browser
            .open("http://" + host + "/ui/" + page)
            .screenshot(
                Path.of(
                    "target/screenshots",
                    (phone ? "phone-" : "desk-") + page.replaceAll("=.*|\\W", "") + ".png"));
        assertThat(
                browser
                    .run(
                        "const page = document.documentElement; return page.scrollWidth - page.clientWidth")
                    .asInt())
            .as(page)
            .isZero();
      }
    }
    browser.display(1100, 720, false);

    assertThat(browser.complaints()).isEmpty();
    assertThat(browser.open("http://" + host + "/ui/status").text("main"))
        .contains(
            "Bearer, from", "5 repositories", "up.test", "not asked yet", "of 21.5 GB", "deploy");
  }

  @Test
  void whatIsPushedRunsNeitherAsAPageNorAsAScriptOfTheHost() {
    Path script =
        Disk.write(
            work.resolve("page.html"),
            "document.title = 'ran' // <script>document.title = 'ran'</script>");
    Program.of(
            Site.PROGRAM,
            "image",
            "push",
            script,
            "public/base:file",
            "--registry",
            "http://" + host,
            "-u",
            "writer",
            "--password-stdin")
        .input(Site.passwordOf("writer"))
        .succeeds();
    String blob = "/v2/public/base/blobs/sha256:" + DigestUtils.sha256Hex(Disk.read(script));
    String token =
        Http.json(Http.PLAIN.get("http://" + host + "/token?scope=repository:public/base:pull"))
            .path("token")
            .asText();

    HttpResponse<String> layer =
        Http.PLAIN.get("http://" + host + blob, "Authorization", "Bearer " + token);

    assertThat(layer.body()).contains("ran");
    assertThat(layer.headers().map())
        .containsEntry("content-security-policy", List.of("sandbox"))
        .containsEntry("x-content-type-options", List.of("nosniff"));
    signIn("reader")
        .run(
            "return new Promise(done => document.body.append(Object.assign(document.createElement('script'), {src: '%s', onload: done, onerror: done})))"
                .formatted(blob));
    assertThat(browser.complaints())
        .anyMatch(line -> line.contains(blob) && line.contains("Content Security Policy"));
  }

  /**
   * The calls of Joxit's front end: a challenge, the realm with the browser's login, and the list.
   */
  @Test
  void aFrontEndLogsInFromANamedOriginAndNoOther() {
    String calls =
        """
        const get = (url, headers, credentials) => fetch(url, {headers, credentials});
        return (async () => {
          const challenge = (await get('http://%1$s/v2/apps/api/tags/list')).headers.get('WWW-Authenticate');
          const [, realm, service, scope] = challenge.match(/Bearer realm="(.+?)",service="(.+?)",scope="(.+?)"/);
          const asked = `${realm}?service=${service}&scope=${scope}`;
          const refusal = await get(asked, {}, 'omit');
          const {token} = await (await get(asked, {Authorization: '%2$s'}, 'include')).json();
          const tags = await get('http://%1$s/v2/apps/api/tags/list', {Authorization: `Bearer ${token}`});
          return refusal.headers.get('WWW-Authenticate') + await tags.text();
        })().catch(String);
        """
            .formatted(host, Site.basic("reader"));
    int port = frontEnd.getAddress().getPort();

    assertThat(browser.open("http://localhost:" + port).run(calls).asText())
        .startsWith("Basic realm=")
        .contains("\"tags\":[\"1\"]");
    assertThat(browser.open("http://127.0.0.1:" + port).run(calls).asText())
        .contains("Failed to fetch");
  }
}
