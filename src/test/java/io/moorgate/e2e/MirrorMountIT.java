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
import java.net.http.HttpResponse;
import java.nio.file.Path;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A registry that checks tokens itself holds a repository whose name then becomes a mirror's. */
@Tag("e2e")
class MirrorMountIT {
  private static final String EARLY = "docker.io/apps/early";
  private static final String REFUSAL = "cannot be mounted from a mirror";

  private final int port = Ports.free();
  private final String host = "localhost:" + port;
  @TempDir Path work;
  @AutoClose Replica moorgate;
  private Path config;
  private Site site;

  @BeforeEach
  void start() {
    int realm = Ports.free();
    Path state = Disk.folder(work, "state");
    Disk.write(state.resolve("htpasswd"), Site.htpasswd("writer"));
    config = state.resolve("moorgate.yaml");
    Disk.write(config, "host: %s\nurl: http://localhost:%d\n".formatted(host, realm));
    site = Site.inDirectory(state);
    moorgate = site.serve(realm);
  }

  @ParameterizedTest
  @EnumSource
  void noTokenMountsFromItAndClientsUploadTheLayerInstead(Distribution version) {
    try (Daemon unused = version.start(site, work, port)) {
      Path image = Images.random(work, 9000);
      Client podman = new Client(Client.Kind.PODMAN, work).as("writer", host);
      podman.push(image, host + "/" + EARLY + ":1").succeeds();
      String layer = Http.json(call("GET", EARLY, "manifests/1")).at("/layers/0/digest").asText();
      String mount = "blobs/uploads/?mount=" + layer + "&from=" + EARLY;
      assertThat(call("POST", "before", mount).statusCode()).isEqualTo(201);

      try (var containerd = new Containerd(work)) {
        String base = host + "/" + EARLY + ":1";
        asWriter(containerd.ctr("content", "fetch"), base).succeeds();

        Disk.write(config, Disk.read(config) + "mirrors: {docker.io: {}}\n");
        await().until(() -> call("POST", EARLY, "blobs/uploads/").statusCode() == 401);

        assertThat(call("POST", "after", mount).statusCode()).isEqualTo(401);
        assertThat(call("GET", "after", "blobs/" + layer).statusCode()).isEqualTo(404);
        triesTheMountAndSucceeds(podman.push(image, host + "/podman:1"));
        triesTheMountAndSucceeds(
            asWriter(containerd.ctr("images", "push", "--local"), host + "/containerd:1", base));
      }
      assertThat(call("GET", "containerd", "blobs/" + layer).statusCode()).isEqualTo(200);
      podman.pull(host + "/podman:1").succeeds();
    }
  }

  private void triesTheMountAndSucceeds(Program push) {
    int logged = moorgate.daemon().log().length();
    push.succeeds();
    await()
        .untilAsserted(
            () -> assertThat(moorgate.daemon().log().substring(logged)).contains(REFUSAL));
  }

  private static Program asWriter(Program ctr, Object... names) {
    return ctr.with("--plain-http", "-u", "writer:" + Site.passwordOf("writer")).with(names);
  }

  /** With a new token for all that the realm grants on this repository and on the early one. */
  private HttpResponse<String> call(String method, String repository, String tail) {
    String scopes = "scope=repository:" + repository + ":*&scope=repository:" + EARLY + ":pull";
    String token =
        Http.json(
                Http.PLAIN.get(
                    moorgate.url("/token?" + scopes), "Authorization", Site.basic("writer")))
            .path("token")
            .asText();
    return Http.PLAIN.send(
        method,
        "http://" + host + "/v2/" + repository + "/" + tail,
        "",
        "Authorization",
        "Bearer " + token,
        "Accept",
        MirroredSite.ACCEPT);
  }
}
