package io.moorgate.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.testbed.Client;
import io.moorgate.testbed.Containerd;
import io.moorgate.testbed.Daemon;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Distribution;
import io.moorgate.testbed.Http;
import io.moorgate.testbed.Images;
import io.moorgate.testbed.Ports;
import io.moorgate.testbed.Replica;
import io.moorgate.testbed.ReverseProxy;
import io.moorgate.testbed.Site;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * {@code serve --cache-dir} before a real Distribution that wants a password, with real clients and
 * behind each real proxy. apps/web is both a private name and a mirrored one.
 */
@Tag("e2e")
class CachingServerIT {
  private static final String MIRRORS =
      """
        - {subjects: [user:reader], actions: [pull], repositories: ["docker.io/library/**", "up.test-5000/**"]}
      mirrors:
        docker.io: {url: "%1$s", unprefixed: [library]}
        up.test:5000: {url: "%1$s"}
        locked.test: {url: "%1$s"}
      """;

  @TempDir static Path work;
  @AutoClose static Daemon origin;
  @AutoClose static FickleUpstream upstream;
  @AutoClose static Daemon registry;
  @AutoClose static Replica moorgate;
  static Site site;
  static String host;
  static int behind;
  static String publicDigest;
  static String privateDigest;

  @BeforeAll
  static void start() throws IOException {
    int real = Ports.free();
    origin = Distribution.V3.withPassword(work, real, "owner");
    upstream = new FickleUpstream(real);
    Client owner = new Client(Client.Kind.CRANE, work).as("owner", "localhost:" + real);
    Path image = Images.random(work, 3_000_000);
    for (String name : List.of("/library/bash:1", "/apps/web:1")) {
      publicDigest = digestIn(owner.push(image, "localhost:" + real + name).succeeds());
    }

    int port = Ports.free();
    host = "localhost:" + port;
    site =
        Scenario.site(
            work, host, "http://" + host, MIRRORS.formatted("http://127.0.0.1:" + upstream.port));
    Path logins = Disk.folder(work, "logins");
    for (String prefix : List.of("docker.io", "up.test-5000", "locked.test")) {
      Disk.write(logins.resolve(prefix + ".username"), "owner");
      Disk.write(
          logins.resolve(prefix + ".password"),
          Site.passwordOf(prefix.startsWith("locked") ? "another" : "owner"));
    }
    moorgate = site.serve(port, "--cache-dir", work.resolve("cache"), "--mirror-logins", logins);
    behind = Ports.free();
    registry = Distribution.V3.start(site, work, behind, "--behind-gate");
    privateDigest =
        digestIn(
            new Client(Client.Kind.CRANE, work)
                .push(Images.random(work, 1000), "localhost:" + behind + "/apps/web:1")
                .succeeds());
  }

  private static String digestIn(String name) {
    return name.substring(name.indexOf('@') + 1).strip();
  }

  @Test
  void clientsPullThroughItAndGoOnWhileTheUpstreamIsDown() throws IOException {
    String name = host + "/docker.io/bash";
    Client crane = new Client(Client.Kind.CRANE, work).as("reader", host);
    crane.pull(name + ":1").succeeds();
    Scenario.isRefused(crane.pull(host + "/docker.io/apps/web:1"));
    long fetches = upstream.requestsFor("GET");
    new Client(Client.Kind.PODMAN, work).as("reader", host).pull(name + ":1").succeeds();
    assertThat(upstream.requestsFor("GET")).isEqualTo(fetches);

    upstream.become(FickleUpstream.Mood.DOWN);
    try {
      crane.pull(name + ":1").succeeds();
      crane.pull(name + "@" + publicDigest).succeeds();
      assertThat(outcome(moorgate.port(), "reader", "/v2/docker.io/bash/manifests/2"))
          .isEqualTo("502");
    } finally {
      upstream.become(FickleUpstream.Mood.WELL);
    }
  }

  @Test
  void containerdPullsByItsHostsFile() {
    Path hosts = Disk.folder(work, "hosts");
    Disk.write(hosts.resolve("up.test:5000/hosts.toml"), "server = \"http://%s\"".formatted(host));
    try (var containerd = new Containerd(work)) {
      containerd
          .ctr("content", "fetch", "--hosts-dir", hosts)
          .with("-u", "reader:" + Site.passwordOf("reader"), "up.test:5000/apps/web:1")
          .succeeds();
      assertThat(containerd.ctr("content", "ls", "-q").succeeds()).contains(publicDigest);
    }
  }

  @Test
  void theDoctorAndTheLogNameALoginThatIsRefused() {
    outcome(moorgate.port(), "writer", "/v2/docker.io/bash/manifests/1");
    assertThat(outcome(moorgate.port(), "writer", "/v2/locked.test/apps/web/manifests/1"))
        .isEqualTo("502");

    assertThat(
            site.command(
                    "doctor",
                    "--metrics-url",
                    "http://localhost:" + moorgate.managementPort() + "/q/metrics")
                .run()
                .out())
        .containsPattern("ok +mirror +docker.io is up; \\d+ hits, \\d+ misses, \\d+ MiB saved")
        .containsPattern("warn +mirror +locked.test refuses the mirror's login");
    assertThat(moorgate.daemon().log())
        .contains("refuses the login \"owner\"")
        .doesNotContain("s3cret");
  }

  @Test
  void aSecondProcessIsKeptOutOfTheCache() {
    assertThat(
            site.command("serve", "--cache-dir", work.resolve("cache"))
                .with("--listen", 0, "--tls-listen", 0, "--management-listen", 0)
                .fails())
        .contains("another process uses the cache");
  }

  @ParameterizedTest
  @EnumSource
  void eachProxySendsItTheMirrorsNamesAndNoOthers(ReverseProxy proxy) {
    int port = Ports.free();
    int server = moorgate.port();
    try (Daemon unused =
        proxy.start(
            site,
            work,
            port,
            "--moorgate",
            server,
            "--registry",
            behind,
            "--mirror-server",
            server)) {
      new Client(Client.Kind.CRANE, work)
          .as("reader", "localhost:" + port)
          .pull("localhost:" + port + "/docker.io/bash:1")
          .succeeds();
      Map.ofEntries(
              Map.entry("writer /v2/apps/web/manifests/1", "private"),
              Map.entry("writer /v2/apps/web/manifests/1?ns=" + host, "private"),
              Map.entry(
                  "writer /v2/apps/web/manifests/1?ns=" + host.replace(":", "%3A"), "private"),
              Map.entry("writer /v2/docker.io/apps/web/manifests/1", "public"),
              Map.entry("writer /v2/apps/web/manifests/1?ns=up.test%3A5000", "public"),
              Map.entry("writer /v2/apps/web/manifests/1?ns=unknown.test", "404"),
              Map.entry("reader /v2/library/bash/manifests/1", "public"),
              Map.entry("reader /v2/apps/web/manifests/1?ns=docker.io", "403"),
              Map.entry("owner /v2/docker.io/bash/manifests/1", "401"))
          .forEach(
              (call, expected) ->
                  assertThat(outcome(port, call.split(" ", 2)[0], call.split(" ", 2)[1]))
                      .as(call)
                      .isEqualTo(expected));
      // A repository may be called as an unprefixed segment is.
      assertThat(
              Http.status(
                  Http.raw(
                      port,
                      "POST /v2/library/blobs/uploads/",
                      "Authorization: " + Site.basic("writer"),
                      "Content-Length: 0")))
          .isEqualTo(202);
      assertThat(outcome(port, "writer", "/v2/docker.io/../../auth/envoy/v2/")).startsWith("40");
    }
  }

  /** Which image a request gets, or else its status. */
  private static String outcome(int port, String user, String target) {
    String response =
        Http.raw(
            port,
            "GET " + target,
            "Authorization: " + Site.basic(user),
            "Accept: " + MirroredSite.ACCEPT);
    return response.contains(publicDigest)
        ? "public"
        : response.contains(privateDigest) ? "private" : Integer.toString(Http.status(response));
  }
}
