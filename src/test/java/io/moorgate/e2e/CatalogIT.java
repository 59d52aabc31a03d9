package io.moorgate.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.inventory.OwnRegistry;
import io.moorgate.oci.Manifest;
import io.moorgate.testbed.Client;
import io.moorgate.testbed.Daemon;
import io.moorgate.testbed.Distribution;
import io.moorgate.testbed.Http;
import io.moorgate.testbed.Images;
import io.moorgate.testbed.Ports;
import io.moorgate.testbed.Program;
import io.moorgate.testbed.Replica;
import io.moorgate.testbed.ReverseProxy;
import io.moorgate.testbed.Site;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Real clients list what they may pull, whatever stands before the registry. */
@Tag("e2e")
class CatalogIT {
  private static final String ON = "catalog: filtered\nconsole: true\n";
  private static final List<String> VISIBLE = List.of("apps/a-b", "apps/a/b", "public/base");

  @TempDir static Path work;
  static Path image;

  @BeforeAll
  static void makeImage() {
    image = Images.random(work, 1000);
  }

  @Test
  void onTheOnePortOfServe() {
    String host = "localhost:" + Ports.free();
    Site site = Scenario.site(work, host, "http://" + host, ON);
    try (Replica unused = site.serve(Ports.free(), "--with-registry")) {
      push(host);
      eachClientSeesWhatItMayPull(host);
      assertThat(imageList(host)).contains(VISIBLE).doesNotContain("secret");
    }
  }

  /** With no setting that names the registry, Moorgate finds it through the proxy. */
  @Test
  void behindEveryProxy() {
    int port = Ports.free();
    int behind = Ports.free();
    String host = "localhost:" + port;
    Site site = Scenario.site(work, host, "http://" + host, ON);
    try (Replica moorgate = site.serve();
        Daemon unused = Distribution.V2.start(site, work, behind, "--behind-gate")) {
      for (ReverseProxy proxy : ReverseProxy.values()) {
        try (Daemon running =
            proxy.start(site, work, port, "--moorgate", moorgate.port(), "--registry", behind)) {
          running.awaitThat(() -> Http.PLAIN.get("http://" + host + "/v2/").statusCode() == 401);
          if (proxy == ReverseProxy.NGINX) {
            push(host);
          }
          eachClientSeesWhatItMayPull(host);
          assertThat(
                  Http.PLAIN
                      .get(
                          "http://" + host + "/v2/_catalog",
                          "Authorization",
                          Site.basic("reader"),
                          OwnRegistry.UNFILTERED,
                          "true")
                      .statusCode())
              .as("%s", proxy)
              .isEqualTo(403);
          assertThat(
                  Http.PLAIN
                      .get("http://" + host + "/ui/login")
                      .headers()
                      .allValues("Content-Security-Policy"))
              .singleElement()
              .asString()
              .startsWith("default-src 'none'");
          assertThat(
                  Http.PLAIN
                      .get(
                          "http://" + host + "/v2/public/base/manifests/1",
                          "Accept",
                          Manifest.TYPES.get(2))
                      .headers()
                      .allValues("Content-Security-Policy"))
              .as("%s", proxy)
              .containsExactly("sandbox");
        }
      }
    }
  }

  @Test
  void withNothingBeforeTheRegistryImageListAsksTheRealm() {
    int port = Ports.free();
    int realm = Ports.free();
    String host = "localhost:" + port;
    Site site = Scenario.site(work, host, "http://localhost:" + realm, ON);
    try (Replica unused = site.serve(realm);
        Daemon alsoUnused = Distribution.V3.start(site, work, port)) {
      push(host);

      assertThat(imageList(host)).contains(VISIBLE).doesNotContain("secret");
      Scenario.isRefused(new Client(Client.Kind.CRANE, work).as("reader", host).catalog(host));
    }
  }

  private static void push(String host) {
    Client writer = new Client(Client.Kind.CRANE, work).as("writer", host);
    Stream.concat(VISIBLE.stream(), Stream.of("secret"))
        .forEach(name -> writer.push(image, host + "/" + name + ":1").succeeds());
  }

  private static void eachClientSeesWhatItMayPull(String host) {
    assertThat(
            new Client(Client.Kind.CRANE, work).as("reader", host).catalog(host).succeeds().lines())
        .isEqualTo(VISIBLE);
    assertThat(
            new Client(Client.Kind.CRANE, work).as("writer", host).catalog(host).succeeds().lines())
        .hasSize(4);
    assertThat(new Client(Client.Kind.CRANE, work).catalog(host).succeeds().lines())
        .containsExactly("public/base");
    assertThat(new Client(Client.Kind.PODMAN, work).as("reader", host).catalog(host).succeeds())
        .contains(VISIBLE)
        .doesNotContain("secret");
  }

  private static String imageList(String host) {
    return Program.of(
            Site.PROGRAM,
            "image",
            "list",
            "--registry",
            "http://" + host,
            "-u",
            "reader",
            "--password-stdin")
        .input(Site.passwordOf("reader"))
        .succeeds();
  }
}
