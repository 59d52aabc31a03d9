package io.moorgate.e2e;

import static io.moorgate.e2e.MirroredSite.ACCEPT;
import static io.moorgate.e2e.MirroredSite.DOWN;
import static io.moorgate.e2e.MirroredSite.digest;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import io.moorgate.testbed.Containerd;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Http;
import io.moorgate.testbed.Images;
import io.moorgate.testbed.Program;
import io.moorgate.testbed.Site;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Function;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Which image a name means beside mirrors, and who may have it. */
@Tag("e2e")
class MirrorsIT {
  @TempDir static Path work;
  @AutoClose static final MirroredSite site = new MirroredSite();

  @BeforeAll
  static void start() throws IOException {
    site.start(work);
  }

  @Test
  void theUpstreamsLoginReachesNoClientAndNoConfig() {
    assertThat(Http.PLAIN.get("http://" + site.origin + "/v2/").statusCode()).isEqualTo(401);
    site.guest.pull(site.host + "/docker.io/library/bash:1").succeeds();
    for (String tail : List.of("manifests/1", "manifests/none", "tags/list")) {
      assertThat(site.raw("guest", "/v2/docker.io/library/bash/" + tail))
          .doesNotContain("s3cret", Site.basic("owner").substring(6), "realm=\"upstream\"");
    }
    assertThat(Disk.read(site.hubConfig)).doesNotContain("s3cret");
    assertThat(site.get("owner", "/v2/docker.io/library/bash/manifests/1").statusCode())
        .isEqualTo(401);
  }

  @ParameterizedTest
  @CsvSource({
    "guest, /v2/docker.io/library/bash/manifests/1, public",
    "guest, /v2/docker.io/bash/manifests/1, public",
    "guest, /v2/library/bash/manifests/1, public",
    "guest, /v2/bash/manifests/1?ns=docker.io, public",
    "guest, /v2/docker.io/library/paid/manifests/1, 403",
    "guest, /v2/docker.io/paid/manifests/1, 403",
    "guest, /v2/library/paid/manifests/1, 403",
    "guest, /v2/paid/manifests/1?ns=docker.io, 403",
    "writer, /v2/docker.io/paid/manifests/1, public",
    "reader, /v2/docker.io/apps/web/manifests/1, 403",
    "writer, /v2/apps/only-public/manifests/1, 404",
    "writer, /v2/library/manifests/1, private",
    "writer, /v2/docker.io/secret/manifests/1, 404",
    "writer, /v2/secret/manifests/1?ns=up.test:5000, 404",
    "writer, /v2/secret/manifests/1?ns=unknown.test, 404",
    "writer, /v2/library/bash/manifests/1?ns=unknown.test, 404",
    "writer, /v2/_catalog?ns=docker.io, 403",
    "writer, /_mirror/docker-io/manifests, 404",
  })
  void aNameMeansOneImageAndThePolicyDecidesOnIt(String user, String target, String expected) {
    assertThat(site.outcome(user, target)).isEqualTo(expected);
  }

  /** apps/web is both a private and a mirrored name; reader may pull the one, guest the other. */
  @ParameterizedTest
  @CsvSource({
    "/v2/apps/web/manifests/1, private, 403",
    "/v2/apps/web/manifests/1?ns=OURS, private, 403",
    "/v2/apps/web/manifests/1?%6es=docker.io, private, 403",
    "/v2/apps/web/manifests/1?NS=docker.io, private, 403",
    "/v2/apps/web/manifests/1?dns=docker.io, private, 403",
    "/v2/apps/web/manifests/1?a=b;ns=docker.io, private, 403",
    "/v2/apps/web/manifests/1?/v2/docker.io/, private, 403",
    "/v2/apps/web/manifests/1?ns=docker.io, 403, public",
    "/v2/apps/web/manifests/1?ns=up.test%3A5000, 403, public",
    "/v2/apps/web/manifests/1?ns=OURS&ns=docker.io, 403, public",
    "/v2/apps/web/manifests/1?ns=docker.io&ns=OURS, 403, public",
    "/v2/docker.io/apps/web/manifests/1?ns=OURS, 403, public",
    "http://elsewhere/v2/docker.io/apps/web/manifests/1, 403, public",
    "/v2/apps/web/manifests/1?ns=docker%2Eio, 404, 404",
    "/v2/apps/web/manifests/1?ns=DOCKER.IO, 404, 404",
    "/v2/apps/web/manifests/1?ns=dockerxio, 404, 404",
    "/v2/apps/web/manifests/1?ns=docker.io#, 404, 404",
    "/v2/apps/web/manifests/1?ns=, 404, 404",
    "/v2/docker.io/../apps/web/manifests/1, 403, 403",
    "/v2/docker.io/%2e%2e/apps/web/manifests/1, 403, 403",
    "/v2/apps/../docker.io/apps/web/manifests/1, 403, 403",
    "/v2/library/../apps/web/manifests/1, 403, 403",
    "/v2/docker%2Eio/apps/web/manifests/1, 403, 403",
    "/v2/docker.io%2Fapps/web/manifests/1, 403, 403",
    "/v2//docker.io/apps/web/manifests/1, 403, 403",
    "/v2/docker.io/../../_mirror/docker-io/blobs, 404, 404",
  })
  void noSpellingGetsAnImageUnderTheOtherGrant(String spelling, String reader, String visitor) {
    String target = spelling.replace("OURS", site.host);
    assertThat(site.outcome("reader", target)).isEqualTo(reader);
    assertThat(site.outcome("guest", target)).isEqualTo(visitor);
  }

  @ParameterizedTest
  @CsvSource({
    "POST, /v2/docker.io/apps/web/blobs/uploads/",
    "POST, /v2/library/bash/blobs/uploads/",
    "PUT, /v2/apps/web/manifests/1?ns=docker.io",
    "DELETE, /v2/docker.io/bash/manifests/1"
  })
  void aMirrorTakesNoChangeEvenFromWhoMayChangeEverything(String method, String target) {
    assertThat(
            Http.status(
                Http.raw(
                    site.port, method + " " + target, "Authorization: " + Site.basic("writer"))))
        .isEqualTo(403);
  }

  @Test
  void aMultiPlatformImageKeepsItsDigests() {
    String child = site.atOrigin("/v2/apps/web/manifests/1").body();
    site.owner.push(Images.random(work, 6000), site.origin + "/apps/web:arm").succeeds();
    var arm = site.atOrigin("/v2/apps/web/manifests/arm");
    String entry =
        """
        {"mediaType": "application/vnd.docker.distribution.manifest.v2+json", "digest": "%s",
         "size": %d, "platform": {"os": "linux", "architecture": "%s"}}""";
    String index =
        """
        {"schemaVersion": 2, "mediaType": "application/vnd.oci.image.index.v1+json",
         "manifests": [%s, %s]}"""
            .formatted(
                entry.formatted(site.publicDigest, child.length(), "amd64"),
                entry.formatted(digest(arm), arm.body().length(), "arm64"));
    String digest = site.putAtOrigin("/v2/apps/web/manifests/v2", index);

    // The first to ask for a cached tag accepts no index.
    Http.raw(
        site.port,
        "GET /v2/docker.io/apps/web/manifests/v2",
        "Authorization: " + Site.basic("guest"));
    for (String prefix : List.of("docker.io", "up.test-5000")) {
      var mirrored = site.get("guest", "/v2/" + prefix + "/apps/web/manifests/v2");
      assertThat(mirrored.body()).isEqualTo(index);
      assertThat(digest(mirrored)).isEqualTo(digest);
    }
    site.guest.pull(site.host + "/docker.io/apps/web@" + digest).with("--format=oci").succeeds();
  }

  @Test
  void theNextPageOfTagsKeepsThePrefix() {
    String link =
        site.get("guest", "/v2/docker.io/bash/tags/list?n=1")
            .headers()
            .firstValue("Link")
            .orElseThrow();
    assertThat(link).startsWith("</v2/docker.io/library/bash/tags/list?");
    assertThat(
            Http.json(site.get("guest", link.substring(1, link.indexOf('>'))))
                .at("/tags/0")
                .asText())
        .isEqualTo("nightly");
  }

  /** Distribution never redirects from a folder, so a stand-in does. */
  @Test
  void aRedirectKeepsThePrefix() throws IOException {
    HttpServer standIn =
        HttpServer.create(
            new InetSocketAddress(InetAddress.getLoopbackAddress(), site.downPort), 0);
    standIn.createContext(
        "/",
        exchange -> {
          exchange.getResponseHeaders().add("Location", "/v2/b/tags/list");
          exchange.sendResponseHeaders(307, -1);
          exchange.close();
        });
    standIn.start();
    try {
      assertThat(site.get("writer", "/v2/" + DOWN + "/a/tags/list").headers().allValues("Location"))
          .containsExactly("/v2/" + DOWN + "/b/tags/list");
    } finally {
      standIn.stop(0);
    }
  }

  @Test
  void containerdPullsByItsHostsFile() {
    Path folder = work.resolve("hosts");
    for (String hosts :
        List.of(
            "server = \"http://%s\"",
            "server = \"http://%s/v2/up.test-5000\"\noverride_path = true")) {
      Disk.write(folder.resolve("up.test:5000/hosts.toml"), hosts.formatted(site.host));
      try (var containerd = new Containerd(work)) {
        Function<String, Program> fetch =
            user ->
                containerd
                    .ctr("content", "fetch", "--hosts-dir", folder)
                    .with("-u", user + ":" + Site.passwordOf(user), "up.test:5000/apps/web:1");
        assertThat(fetch.apply("reader").fails()).contains("insufficient_scope");
        fetch.apply("guest").succeeds();
        assertThat(containerd.ctr("content", "ls", "-q").succeeds())
            .contains(site.publicDigest)
            .doesNotContain(site.privateDigest);
      }
    }
  }

  /** Docker takes the realm from the root, and asks for a token under the name without a prefix. */
  @Test
  void dockersRequestsToARegistryMirrorSucceed() {
    assertThat(
            Http.PLAIN
                .get("http://" + site.host + "/v2/")
                .headers()
                .firstValue("WWW-Authenticate")
                .orElseThrow())
        .contains("realm=\"http://" + site.host + "/token\"");
    String bearer =
        "Bearer "
            + Http.json(
                    site.get(
                        "guest",
                        "/token?account=guest&scope=repository%3Alibrary%2Fbash%3Apull&service="
                            + site.host))
                .path("token")
                .asText();
    String repository = "http://" + site.host + "/v2/library/bash";
    var head =
        Http.PLAIN.send(
            "HEAD", repository + "/manifests/1", "", "Authorization", bearer, "Accept", ACCEPT);
    assertThat(digest(head)).isEqualTo(site.publicDigest);
    var manifest =
        Http.json(
            Http.PLAIN.get(
                repository + "/manifests/" + site.publicDigest,
                "Authorization",
                bearer,
                "Accept",
                ACCEPT));
    for (String blob : List.of("/config/digest", "/layers/0/digest")) {
      String digest = manifest.at(blob).asText();
      assertThat(digest(Http.PLAIN.get(repository + "/blobs/" + digest, "Authorization", bearer)))
          .isEqualTo(digest);
    }
    assertThat(
            Http.PLAIN
                .get(repository + "/manifests/1?ns=" + site.host, "Authorization", bearer)
                .statusCode())
        .isEqualTo(401);
  }

  @Test
  void aPrivateLayerIsNotMountedUnderAMirrorsName() {
    String layer = layerPushedBeforeTheMirror();
    for (String source :
        List.of("docker.io/apps/early", "docker.io%2Fapps%2Fearly", "docker%2Eio/apps/early")) {
      assertThat(mount(layer, source)).as(source).isEqualTo(202);
    }
    assertThat(site.get("writer", "/v2/apps/copy/blobs/" + layer).statusCode()).isEqualTo(404);

    String usual =
        Http.json(site.get("writer", "/v2/secret/manifests/1")).at("/layers/0/digest").asText();
    assertThat(mount(usual, "secret")).isEqualTo(201);
  }

  @Test
  void anImageIsCopiedOutOfAMirror() {
    Program.of(
            "crane",
            "copy",
            "--insecure",
            site.host + "/docker.io/library/bash:1",
            site.host + "/apps/bash:1")
        .env("DOCKER_CONFIG", dockerLogin("writer"))
        .succeeds();
    assertThat(site.outcome("reader", "/v2/apps/bash/manifests/1")).isEqualTo("public");
  }

  private static Path dockerLogin(String user) {
    Path folder = Disk.folder(work, "login");
    Program.of("crane", "auth", "login", site.host, "-u", user, "--password-stdin")
        .env("DOCKER_CONFIG", folder)
        .input(Site.passwordOf(user))
        .succeeds();
    return folder;
  }

  private static String layerPushedBeforeTheMirror() {
    String registry = "localhost:" + site.behind;
    site.writer.push(Images.random(work, 8000), registry + "/docker.io/apps/early:1").succeeds();
    String manifest = "http://" + registry + "/v2/docker.io/apps/early/manifests/1";
    return Http.json(Http.PLAIN.get(manifest, "Accept", ACCEPT)).at("/layers/0/digest").asText();
  }

  private static int mount(String layer, String source) {
    String upload = "POST /v2/apps/copy/blobs/uploads/?mount=" + layer + "&from=" + source;
    return Http.status(
        Http.raw(site.port, upload, "Authorization: " + Site.basic("writer"), "Content-Length: 0"));
  }
}
