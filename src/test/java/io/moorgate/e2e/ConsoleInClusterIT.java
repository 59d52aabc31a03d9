package io.moorgate.e2e;

import static io.moorgate.e2e.Installed.HOST;
import static io.moorgate.e2e.Installed.IMAGE;
import static io.moorgate.e2e.Installed.patiently;
import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.testbed.Cluster;
import io.moorgate.testbed.Curl;
import io.moorgate.testbed.Daemon;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Images;
import io.moorgate.testbed.Program;
import io.moorgate.testbed.Site;
import io.moorgate.testbed.TraefikController;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;

/** Two replicas behind the real Traefik, which sends one request to each in turn. */
@Tag("extended")
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class ConsoleInClusterIT {
  private static final String ON = "console: true";

  @TempDir static Path work;
  @AutoClose static final Installed installed = new Installed();
  @AutoClose static Daemon traefik;

  @BeforeAll
  static void start() {
    installed.prepare(work);
    traefik = TraefikController.forIngresses(installed.cluster);
  }

  @Test
  @Order(1)
  void aNewInstallationHasTheConsoleAndAnUpgradeChangesNothing() {
    assertThat(List.of(install(), chart()))
        .allMatch(manifests -> manifests.contains(ON) && manifests.contains("/v2/_catalog"));

    installed.cluster.apply(install("--no-console"));
    assertThat(List.of(install(), chart()))
        .noneMatch(manifests -> manifests.contains(ON) || manifests.contains("/ui"));

    installed.cluster.apply(install("--console"));
    assertThat(List.of(install(), chart())).allMatch(manifests -> manifests.contains(ON));
  }

  @Test
  @Order(2)
  void throughTheIngressPeopleSeeTheirImagesAndKeepTokens() {
    Path config =
        Disk.write(
            work.resolve("moorgate.yaml"),
            """
            host: %s
            console: true
            catalog: filtered
            mirrors: {up.test: {url: "http://localhost:1"}}
            rules:
              - {subjects: [user:admin], actions: [pull, push], repositories: ["**"]}
              - {subjects: [user:reader], actions: [pull], repositories: ["apps/*"], apps: [moorgate-status]}
            """
                .formatted(HOST));
    installed.cluster.apply(install("--config", config));
    installed
        .inMoorgate(
            "create",
            "secret",
            "tls",
            "moorgate-tls",
            "--cert",
            installed.tls.certificate(),
            "--key",
            installed.tls.key())
        .succeeds();
    installed.awaitRollouts();
    Site site = Site.inCluster(installed.cluster.kubeconfig(), "moorgate");
    site.command("user", "add", "reader", "--password-stdin")
        .input(Site.passwordOf("reader"))
        .succeeds();
    installed.logIn();
    Path image = Images.random(work, 1000);
    for (String name : List.of("apps/web", "secret")) {
      patiently()
          .untilAsserted(() -> installed.crane("push", image, HOST + "/" + name + ":1").succeeds());
    }
    var browser =
        new Curl(
            () -> Cluster.script("run", "curl", "--cacert", installed.tls.ca()),
            work,
            "https://" + HOST);

    assertThat(browser.signIn("reader")).contains("user:reader");
    List<String> tokens =
        IntStream.range(0, 8).parallel().mapToObj(n -> browser.createToken("t" + n)).toList();
    assertThat(site.command("token", "list").succeeds().lines()).hasSize(1 + tokens.size());
    installed
        .crane("auth", "login", HOST, "-u", "reader", "--password-stdin")
        .input(tokens.get(0))
        .succeeds();
    assertThat(installed.crane("catalog", HOST).succeeds()).isEqualTo("apps/web\n");
    assertThat(browser.get("/ui/images/apps/web")).contains("docker pull " + HOST + "/apps/web:1");
    assertThat(browser.get("/ui/status"))
        .contains(
            "<b>default</b>",
            "every namespace that is served has a credential",
            "0 B of ",
            "2 repositories");
    assertThat(
            Program.of(
                    Site.PROGRAM,
                    "image",
                    "list",
                    "-n",
                    "moorgate",
                    "-u",
                    "reader",
                    "--password-stdin")
                .env("KUBECONFIG", installed.cluster.kubeconfig())
                .input(tokens.get(1))
                .succeeds())
        .contains("apps/web")
        .doesNotContain("secret");

    site.command("user", "revoke", "reader").succeeds();
    patiently().untilAsserted(() -> Scenario.isRefused(installed.crane("catalog", HOST)));
    assertThat(browser.get("/ui/access")).contains("<h1>Sign in</h1>");
  }

  private static String install(Object... options) {
    return Program.of(
            Site.PROGRAM,
            "install",
            "--host",
            HOST,
            "--image",
            IMAGE,
            "--registry-image",
            Installed.REGISTRY_IMAGE)
        .with(options)
        .env("KUBECONFIG", installed.cluster.kubeconfig())
        .succeeds();
  }

  private static String chart() {
    return Program.of(
            "helm",
            "template",
            "moorgate",
            "deploy/helm/moorgate",
            "--set",
            "host=" + HOST,
            "--dry-run=server",
            "--take-ownership")
        .env("KUBECONFIG", installed.cluster.kubeconfig())
        .succeeds();
  }
}
