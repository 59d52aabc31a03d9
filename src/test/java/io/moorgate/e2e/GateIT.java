package io.moorgate.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.testbed.Client;
import io.moorgate.testbed.Daemon;
import io.moorgate.testbed.Distribution;
import io.moorgate.testbed.Http;
import io.moorgate.testbed.Images;
import io.moorgate.testbed.Nginx;
import io.moorgate.testbed.Ports;
import io.moorgate.testbed.Replica;
import io.moorgate.testbed.Site;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Real clients through real nginx, to a registry with no authentication of its own. */
@Tag("e2e")
@ParameterizedClass
@CsvSource({"bearer, V3", "basic, V2"})
class GateIT {
  @TempDir static Path work;
  static Site site;
  static Replica moorgate;
  static Daemon registry;
  static Daemon nginx;
  static int port;
  static String host;
  static Path image;

  @Parameter(0)
  String challenge;

  @Parameter(1)
  Distribution version;

  @BeforeParameterizedClassInvocation
  static void start(String challenge, Distribution version) {
    port = Ports.free();
    host = "localhost:" + port;
    int behind = Ports.free();
    site = Scenario.site(work, host, "http://" + host, "gate: {challenge: " + challenge + "}");
    moorgate = site.serve();
    registry = version.start(site, work, behind, "--behind-gate");
    nginx =
        Nginx.start(
            work,
            site.command("config", "nginx", "--moorgate", moorgate.port(), "--registry", behind)
                .succeeds());
    image = Images.random(work, 50_000);
    new Client(Client.Kind.CRANE, work)
        .as("writer", host)
        .push(image, host + "/secret:1")
        .succeeds();
  }

  @AfterParameterizedClassInvocation
  static void stop() {
    nginx.close();
    registry.close();
    moorgate.close();
  }

  @Test
  void dockerLogsIn() {
    Scenario.dockerLogsIn(work, host);
  }

  @ParameterizedTest
  @EnumSource
  void eachCallerGetsWhatThePolicyGrantsAfterARotation(Client.Kind kind) {
    site.command("keys", "rotate").succeeds();
    Scenario.eachCallerGetsWhatThePolicyGrants(kind, work, host, image, challenge.equals("bearer"));
  }

  @Test
  void aLayerOf200MegabytesGoesBothWays(@TempDir Path large) {
    Client writer = new Client(Client.Kind.CRANE, large).as("writer", host);
    writer.push(Images.random(large, 200_000_000), host + "/apps/large:1").succeeds();
    writer.pull(host + "/apps/large:1").succeeds();
    assertThat(Http.json(get("writer", "/v2/apps/large/manifests/1")).at("/layers/0/size").asLong())
        .isGreaterThan(200_000_000);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "/v2/secret/tags/list",
        "/v2/public/../secret/tags/list",
        "/v2/public/%2e%2e/secret/tags/list",
        "/v2/public%2f..%2fsecret/tags/list",
        "/v2/public/x/manifests/..%2f..%2f..%2fsecret%2ftags%2flist",
        "/v2//secret/tags/list",
        "//v2/secret/tags/list",
        "/v2/./secret/tags/list",
        "/v2/%73ecret/tags/list",
        "/v2/secret/tags/list?/v2/public/x/tags/list",
        "/v2/secret/tags/list#/../../../public/x/tags/list",
        "/token/../v2/secret/tags/list",
        "/_moorgate/../v2/secret/tags/list",
        "http://elsewhere/v2/secret/tags/list",
        "/v2/_catalog",
      })
  void noSpellingReachesAPrivateRepository(String target) {
    String response =
        Http.raw(
            port,
            "GET " + target,
            "Authorization: " + Site.basic("reader"),
            "X-Original-URI: /v2/public/x/tags/list",
            "X-Original-Method: GET");
    assertThat(Http.status(response)).as(response).isEqualTo(403);
    assertThat(response).contains("\"code\":\"DENIED\"");
  }

  @Test
  void aBlobCannotBeMountedOutOfAPrivateRepository() {
    String layer =
        Http.json(get("writer", "/v2/secret/manifests/1")).at("/layers/0/digest").asText();
    String uploads = "http://" + host + "/v2/reader/loot/blobs/uploads/";
    String mount = "mount=" + layer;
    for (String query :
        List.of("&from=secret", "&%66rom=secret", "&from=public/x&from=secret", ";from=secret")) {
      assertThat(
              Http.PLAIN
                  .send(
                      "POST",
                      uploads + "?" + mount + query,
                      "",
                      "Authorization",
                      Site.basic("reader"))
                  .statusCode())
          .as(query)
          .isEqualTo(query.startsWith(";") ? 403 : 202);
    }
    var form =
        Http.PLAIN.send(
            "POST",
            uploads,
            mount + "&from=secret",
            "Authorization",
            Site.basic("reader"),
            "Content-Type",
            "Application/X-WWW-Form-Urlencoded");
    assertThat(form.statusCode()).isEqualTo(403);
    var sourceless =
        Http.PLAIN.send("POST", uploads + "?" + mount, "", "Authorization", Site.basic("reader"));
    assertThat(sourceless.statusCode()).isEqualTo(202);
    assertThat(get("reader", "/v2/reader/loot/blobs/" + layer).statusCode()).isEqualTo(404);
  }

  @Test
  void theChallengeAndItsMessageSurviveNginx() {
    var response = Http.PLAIN.get("http://" + host + "/v2/");
    assertThat(response.statusCode()).isEqualTo(401);
    assertThat(response.headers().allValues("WWW-Authenticate"))
        .singleElement()
        .asString()
        .startsWithIgnoringCase(challenge);
    assertThat(Http.json(response).at("/errors/0/message").asText())
        .isEqualTo("authentication required");
  }

  @Test
  void withMoorgateDownNothingPasses() {
    moorgate.close();
    try {
      assertThat(get("writer", "/v2/secret/tags/list").statusCode()).isEqualTo(503);
    } finally {
      moorgate = site.serve(moorgate.port());
    }
  }

  private static HttpResponse<String> get(String user, String path) {
    return Http.PLAIN.get(
        "http://" + host + path,
        "Authorization",
        Site.basic(user),
        "Accept",
        "application/vnd.docker.distribution.manifest.v2+json");
  }
}
