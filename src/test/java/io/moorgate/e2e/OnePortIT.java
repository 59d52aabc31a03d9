package io.moorgate.e2e;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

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
import io.moorgate.testbed.TlsFiles;
import io.moorgate.text.Json;
import java.net.URLEncoder;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * {@code serve --with-registry} has the registry, the mirrors and the realm on one port, with TLS.
 */
@Tag("e2e")
class OnePortIT {
  @TempDir static Path work;
  @AutoClose static Daemon origin;
  @AutoClose static Replica moorgate;
  static String host;
  static TlsFiles tls;
  static Http http;

  @BeforeAll
  static void start() {
    int real = Ports.free();
    origin = Distribution.V3.withPassword(work, real, "owner");
    new Client(Client.Kind.CRANE, work)
        .as("owner", "localhost:" + real)
        .push(Images.random(work, 5000), "localhost:" + real + "/app:1")
        .succeeds();
    host = "localhost:" + Ports.free();
    tls = TlsFiles.issue(work, "localhost");
    http = Http.trusting(Disk.read(tls.ca()));
    moorgate =
        Scenario.site(
                work,
                host,
                "https://" + host,
                "mirrors: {up.test: {url: 'http://localhost:%d'}}".formatted(real))
            .env("MIRROR_UP_TEST_USERNAME", "owner")
            .env("MIRROR_UP_TEST_PASSWORD", Site.passwordOf("owner"))
            .withImageMemory()
            .serve(
                Ports.free(),
                "--with-registry",
                "--tls-cert",
                tls.certificate(),
                "--tls-key",
                tls.key());
  }

  private static Program crane(Object... arguments) {
    Path login = work.resolve("login");
    Disk.write(
        login.resolve("config.json"),
        "{\"auths\":{\"%s\":{\"auth\":\"%s\"}}}"
            .formatted(host, Site.basic("writer").substring(6)));
    return Program.of("crane", arguments)
        .env("DOCKER_CONFIG", login)
        .env("SSL_CERT_FILE", tls.ca());
  }

  @Test
  void aLayerLargerThanAnyOtherBodyIsPushedAndPulled() {
    crane("push", Images.random(work, 40_000_000), host + "/apps/large:1").succeeds();
    crane("validate", "--remote", host + "/apps/large:1").succeeds();
    assertThat(moorgate.daemon().log()).contains("The registry listens on https://");
  }

  @Test
  void anImageIsCopiedFromAMirrorIntoTheRegistry() {
    crane("copy", host + "/up.test/app:1", host + "/apps/copy:1").succeeds();
    crane("validate", "--remote", host + "/apps/copy:1").succeeds();
    assertThat(crane("catalog", host).succeeds()).contains("apps/copy").doesNotContain("up.test");
    Scenario.isRefused(crane("copy", host + "/apps/copy:1", host + "/up.test/app:2"));
  }

  @Test
  void aMountFromANameThatTheCallerMayNotPullBecomesAnUpload() {
    crane("push", Images.random(work, 3000), host + "/secret:1").succeeds();
    String layer =
        Json.parse(crane("manifest", host + "/secret:1").succeeds().getBytes(UTF_8))
            .at("/layers/0/digest")
            .asText();
    String mount = "/blobs/uploads/?mount=" + layer + "&from=secret";

    assertThat(call("reader", "POST", "reader/loot", mount)).isEqualTo(202);
    assertThat(call("reader", "GET", "reader/loot", "/blobs/" + layer)).isEqualTo(404);
    assertThat(call("reader", "POST", "apps/web", mount)).isEqualTo(401);
    assertThat(call("writer", "POST", "apps/web", mount)).isEqualTo(201);
  }

  @Test
  void nothingElseOfMoorgatesIsOnThatPortAndNoSpellingPassesAMirrorBy() {
    for (String path : List.of("/auth/nginx", "/admission/mutate", "/q/metrics")) {
      assertThat(http.get("https://" + host + path).statusCode()).as(path).isEqualTo(404);
    }
    assertThat(http.get("https://" + host + "/v2/up%2Etest/app/manifests/1").statusCode())
        .isEqualTo(400);
  }

  /** With a token, by the POST that containerd uses, for this repository and the secret one. */
  private static int call(String user, String method, String repository, String tail) {
    String form =
        "grant_type=password&client_id=test&service=%s&username=%s&password=%s&scope=repository:%s:pull,push+repository:secret:pull"
            .formatted(host, user, URLEncoder.encode(Site.passwordOf(user), UTF_8), repository);
    var token =
        http.send(
            "POST",
            "https://" + host + "/token",
            form,
            "Content-Type",
            "application/x-www-form-urlencoded");
    return http.send(
            method,
            "https://" + host + "/v2/" + repository + tail,
            "",
            "Authorization",
            "Bearer " + Http.json(token).required("token").asText())
        .statusCode();
  }
}
