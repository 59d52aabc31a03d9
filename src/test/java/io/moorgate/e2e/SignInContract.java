package io.moorgate.e2e;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.testbed.Chromium;
import io.moorgate.testbed.Daemon;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Images;
import io.moorgate.testbed.Ports;
import io.moorgate.testbed.Program;
import io.moorgate.testbed.Replica;
import io.moorgate.testbed.Site;
import io.moorgate.testbed.TlsFiles;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A person signs in at a real provider with a real browser, and real clients use what they get. */
abstract class SignInContract {
  static final String CLIENT_SECRET = Site.passwordOf("the client");
  static final String HOST = "localhost:" + Ports.free();
  static final String CALLBACK = "https://" + HOST + "/ui/callback";

  @TempDir static Path work;
  @AutoClose static Replica moorgate;
  @AutoClose static Chromium browser;
  static Site site;
  static TlsFiles tls;

  @TempDir Path home;

  /** Fills in the provider's form. All but the guest are in the group developers. */
  abstract void signInAtProvider(String name);

  static void startMoorgate(String issuer, String scopes) {
    tls = TlsFiles.issue(work, "localhost");
    Path state = work.resolve("state");
    Disk.write(state.resolve("htpasswd"), Site.htpasswd("writer"));
    Disk.write(state.resolve("sign-in/client-secret"), CLIENT_SECRET + "\r\n");
    Disk.write(
        state.resolve("moorgate.yaml"),
        """
        host: %s
        console: true
        catalog: filtered
        signIn: {issuer: "%s", clientId: moorgate, scopes: %s, when: "'developers' in claims.groups"}
        rules: [{subjects: ["group:developers"], actions: [pull, push], repositories: ["${user}/**"]}]
        """
            .formatted(HOST, issuer, scopes));
    site = Site.inDirectory(state);
    moorgate =
        site.serve(
            Ports.free(),
            "--with-registry",
            "--tls-cert",
            tls.certificate(),
            "--tls-key",
            tls.key());
    browser = new Chromium(work);
  }

  @BeforeEach
  void beSignedOut() {
    browser.forgetCookies();
  }

  @Test
  void loginOpensTheBrowserAndEveryClientFindsThePassword() {
    Path opener =
        Disk.write(
            home.resolve("opener"),
            "#!/bin/sh\nprintf %s \"$1\" >\"$0.new\" && mv \"$0.new\" \"$0.url\"\n");
    assertThat(opener.toFile().setExecutable(true)).isTrue();
    Path opened = Path.of(opener + ".url");

    try (Daemon login =
        login()
            .env("BROWSER", opener)
            .start("moorgate-login")
            .awaitThat(() -> Files.exists(opened))) {
      signIn(Disk.read(opened), "kim");
      browser.click("#approve").awaitText("You are logged in");
      assertThat(login.process().onExit().join().exitValue()).isZero();
      assertThat(login.log()).contains("logged in to " + HOST + " as kim");
    }

    Disk.write(home.resolve("chart/Chart.yaml"), "{apiVersion: v2, name: chart, version: 1.0.0}");
    client("helm", "package", home.resolve("chart"), "-d", home).succeeds();
    client("helm", "push", home.resolve("chart-1.0.0.tgz"), "oci://" + HOST + "/kim").succeeds();
    assertThat(client("crane", "catalog", HOST).succeeds()).isEqualTo("kim/chart\n");

    pushAndInspect("kim/app");

    site.command("user", "revoke", "kim").succeeds();
    Scenario.isRefused(client("crane", "catalog", HOST));
    browser.open("https://" + HOST + "/ui/").awaitText("Continue with single sign-on");
  }

  @Test
  void withNoBrowserThePageShowsWhatToPasteAndAHelperKeepsThePassword() throws IOException {
    client("gpg", "--batch", "--passphrase=", "--quick-generate-key", "lee", "future-default")
        .succeeds();
    client("pass", "init", "lee").succeeds();
    Disk.write(home.resolve(".docker/config.json"), "{\"credsStore\": \"pass\"}");

    try (Daemon login =
        login().with("--no-browser").start("moorgate-login").awaitLog("Paste the code")) {
      signIn(
          login
              .log()
              .lines()
              .filter(line -> line.contains("/ui/cli"))
              .findFirst()
              .orElseThrow()
              .strip(),
          "lee");
      try (OutputStream keyboard = login.process().getOutputStream()) {
        keyboard.write((browser.click("#approve").text(".command code") + " \r\n").getBytes(UTF_8));
      }
      assertThat(login.process().onExit().join().exitValue()).as(login.log()).isZero();
    }

    pushAndInspect("lee/app");
    assertThat(client("pass", "ls").succeeds()).contains("lee");
    assertThat(Disk.read(home.resolve(".docker/config.json"))).doesNotContain("\"auth\"");
    assertThat(browser.open("https://" + HOST + "/ui/access").text("main"))
        .contains("user:lee", "developers", "lee/**", "login-");
    assertThat(browser.run("return document.cookie").asText()).isEmpty();
  }

  @Test
  void someoneForWhomTheConditionDoesNotHoldIsToldSo() {
    signIn("https://" + HOST + "/ui/", "guest");

    browser.awaitText("does not meet the");
    assertThat(site.command("user", "revoke", "guest").fails()).contains("nobody has signed in");
  }

  @AfterEach
  void stopThisHomesAgent() {
    client("gpgconf", "--kill", "all").succeeds();
  }

  private void pushAndInspect(String repository) {
    String image = HOST + "/" + repository + ":1";
    client("crane", "push", Images.random(home, 1000), image).succeeds();
    assertThat(client("docker", "manifest", "inspect", "--insecure", image).succeeds())
        .contains("layers");
    assertThat(client("podman", "search", HOST + "/" + repository).succeeds()).contains(repository);
  }

  private void signIn(String address, String name) {
    browser.open(address).click("#provider");
    signInAtProvider(name);
  }

  private Program login() {
    return client(Site.PROGRAM, "login", HOST, "--ca-file", tls.ca());
  }

  private Program client(Object program, Object... arguments) {
    return Program.of(program, arguments)
        .env("PATH", Program.TOOLS.resolve("credential-helpers/usr/bin") + ":" + Program.PATH)
        .env("HOME", home)
        .env("GNUPGHOME", home)
        .env("PASSWORD_STORE_DIR", home.resolve("passwords"))
        .env("XDG_RUNTIME_DIR", home)
        .env("XDG_CONFIG_HOME", home.resolve(".config"))
        .env("DOCKER_CONFIG", home.resolve(".docker"))
        .env("SSL_CERT_FILE", tls.ca());
  }
}
