package io.moorgate.e2e;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.moorgate.testbed.Client;
import io.moorgate.testbed.Daemon;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Distribution;
import io.moorgate.testbed.Http;
import io.moorgate.testbed.Images;
import io.moorgate.testbed.Nginx;
import io.moorgate.testbed.Ports;
import io.moorgate.testbed.Program;
import io.moorgate.testbed.Replica;
import io.moorgate.testbed.Site;
import io.moorgate.text.Json;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;

/**
 * A private registry behind real nginx, with real Distribution as its mirrors of a
 * password-protected registry on loopback. Some names are both private and mirrored.
 */
final class MirroredSite implements AutoCloseable {
  static final String ACCEPT =
      "application/vnd.oci.image.index.v1+json, application/vnd.docker.distribution.manifest.v2+json";
  private static final String CONFIG =
      """
        - subjects: [user:guest]
          actions: [pull]
          repositories: ["docker.io/library/**", "docker.io/apps/**", "up.test-5000/**"]
          except: [docker.io/library/paid]
      mirrors:
        docker.io:
          url: %1$s
          port: %2$d
          unprefixed: [library]
          tagCache: {"v*-dev": 0s, "v*": 1h, nightly: 1s}
        up.test:5000: {url: "%1$s", port: %3$d}
        brief.test: {url: "%1$s", port: %4$d, expiry: 2s}
        a-mirror-that-is-down.and-has-a-very-long-name.test: {url: "%1$s", port: %5$d}
      """;
  static final String DOWN = "a-mirror-that-is-down.and-has-a-very-long-name.test";

  final int port = Ports.free();
  final String host = "localhost:" + port;
  final int hubPort = twoPorts();
  final int briefPort = twoPorts();
  final int downPort = twoPorts();
  private final int upPort = twoPorts();
  private final Deque<Daemon> daemons = new ArrayDeque<>();
  private Path work;
  private Site site;

  FickleUpstream upstream;
  String origin;
  Path hubConfig;
  Daemon hub;
  Client owner;
  Client guest;
  Client writer;
  String publicDigest;
  String privateDigest;

  /** Where the private registry listens, with nothing before it. */
  final int behind = Ports.free();

  void start(Path work) throws IOException {
    this.work = work;
    startUpstream();
    String url = "http://127.0.0.1:" + upstream.port;
    site =
        Scenario.site(
            work,
            host,
            "http://" + host,
            CONFIG.formatted(url, hubPort, upPort, briefPort, downPort));
    site.command("user", "add", "guest", "--password-stdin")
        .input(Site.passwordOf("guest"))
        .succeeds();
    Replica moorgate = site.serve();
    daemons.push(moorgate.daemon());
    daemons.push(Distribution.V3.start(site, work, behind, "--behind-gate"));
    hubConfig = mirrorConfig("docker.io");
    hub = startHub().awaitPort(hubPort);
    daemons.push(
        Distribution.V3
            .serve(mirrorConfig("docker.io", "--standby"))
            .start("standby")
            .awaitPort(hubPort + 1));
    daemons.push(
        withLogin(Distribution.V3.serve(mirrorConfig("up.test:5000")))
            .start("mirror")
            .awaitPort(upPort));
    // nginx's workers may be another user.
    Program.of("chmod", "755", work).succeeds();
    daemons.push(
        Nginx.start(
            work,
            site.command("config", "nginx", "--moorgate", moorgate.port(), "--registry", behind)
                .with("--cache-dir", work.resolve("tags"))
                .succeeds()));

    guest = new Client(Client.Kind.CRANE, work).as("guest", host);
    writer = new Client(Client.Kind.CRANE, work).as("writer", host);
    Path image = Images.random(work, 7000);
    for (String name : List.of("apps/web:1", "library:1", "secret:1")) {
      writer.push(image, host + "/" + name).succeeds();
    }
    privateDigest = digest(get("writer", "/v2/apps/web/manifests/1"));
  }

  private void startUpstream() throws IOException {
    int real = Ports.free();
    origin = "localhost:" + real;
    daemons.push(Distribution.V3.withPassword(work, real, "owner"));
    upstream = new FickleUpstream(real);
    owner = new Client(Client.Kind.CRANE, work).as("owner", origin);
    Path image = Images.random(work, 5000);
    for (String name :
        List.of("library/bash:1", "library/paid:1", "apps/web:1", "apps/only-public:1")) {
      owner.push(image, origin + "/" + name).succeeds();
    }
    publicDigest = digest(atOrigin("/v2/library/bash/manifests/1"));
    for (String tag : List.of("v1", "v1-dev", "nightly")) {
      putAtOrigin(
          "/v2/library/bash/manifests/" + tag, atOrigin("/v2/library/bash/manifests/1").body());
    }
  }

  private static int twoPorts() {
    int first = Ports.free();
    return Ports.free() == first + 1 ? first : twoPorts();
  }

  Path mirrorConfig(String name, Object... options) {
    return Disk.write(
        Disk.folder(work, "mirror").resolve("config.yml"),
        site.command("config", "registry", "--mirror", name, "--storage", work)
            .with(options)
            .succeeds());
  }

  Daemon startHub() {
    daemons.push(withLogin(Distribution.V3.serve(hubConfig)).start("mirror"));
    return daemons.getFirst();
  }

  static Program withLogin(Program mirror) {
    return mirror
        .env("REGISTRY_PROXY_USERNAME", "owner")
        .env("REGISTRY_PROXY_PASSWORD", Site.passwordOf("owner"));
  }

  /** Which image a request gets, or else its status. */
  String outcome(String user, String target) {
    String response = raw(user, target);
    if (Http.status(response) == 200 && response.contains(publicDigest)) {
      return "public";
    }
    return response.contains(privateDigest) ? "private" : Integer.toString(Http.status(response));
  }

  String raw(String user, String target) {
    return Http.raw(
        port, "GET " + target, "Authorization: " + Site.basic(user), "Accept: " + ACCEPT);
  }

  HttpResponse<String> get(String user, String path) {
    return Http.PLAIN.get(
        "http://" + host + path, "Authorization", Site.basic(user), "Accept", ACCEPT);
  }

  HttpResponse<String> atOrigin(String path) {
    return Http.PLAIN.get(
        "http://" + origin + path, "Authorization", Site.basic("owner"), "Accept", ACCEPT);
  }

  String putAtOrigin(String path, String manifest) {
    String type = Json.parse(manifest.getBytes(UTF_8)).path("mediaType").asText();
    return digest(
        Http.PLAIN.send(
            "PUT",
            "http://" + origin + path,
            manifest,
            "Authorization",
            Site.basic("owner"),
            "Content-Type",
            type));
  }

  static String digest(HttpResponse<String> response) {
    return response
        .headers()
        .firstValue("Docker-Content-Digest")
        .orElseThrow(() -> new AssertionError(response + ": " + response.body()));
  }

  @Override
  public void close() {
    daemons.forEach(Daemon::close);
    if (upstream != null) {
      upstream.close();
    }
  }
}
