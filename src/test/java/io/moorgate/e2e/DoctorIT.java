package io.moorgate.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.moorgate.identity.PasswordHash;
import io.moorgate.store.ClusterStore;
import io.moorgate.store.DirectoryStore;
import io.moorgate.store.StateInitializer;
import io.moorgate.store.StateSection;
import io.moorgate.store.UserFiles;
import io.moorgate.testbed.Client;
import io.moorgate.testbed.Cluster;
import io.moorgate.testbed.Daemon;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Distribution;
import io.moorgate.testbed.Images;
import io.moorgate.testbed.Nginx;
import io.moorgate.testbed.Ports;
import io.moorgate.testbed.Site;
import io.moorgate.testbed.TlsFiles;
import io.moorgate.testing.Documents;
import io.moorgate.text.Template;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Breaks each link of a pull. The last tests stop Moorgate, which would mend what they break. */
@Tag("e2e")
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class DoctorIT {
  private static final int REGISTRY = Ports.free();
  private static final int REALM = Ports.free();
  private static final int WEBHOOK = Ports.free();
  private static final int MANAGEMENT = Ports.free();
  private static final String RULES_FOR_USERS_ONLY =
      """
      rules:
        - {subjects: [user:writer], actions: [pull, push, delete, catalog], repositories: ["**"]}
        - {subjects: [authenticated], actions: [pull, push], repositories: ["${user}/**"]}
      """;
  private static final String CONFIG =
      config(REGISTRY)
          + """
          rules:
            - {subjects: [user:writer], actions: [pull, push], repositories: ["**"]}
            - {subjects: ["namespace:team"], actions: [pull], repositories: ["**"]}
          """;

  @TempDir static Path work;
  @AutoClose static Cluster cluster;
  @AutoClose static ClusterStore store;
  @AutoClose static Daemon moorgate;
  @AutoClose static Daemon registry;
  static Site site;
  static Path ca;

  @BeforeAll
  static void start() {
    cluster = Cluster.controlPlane();
    site = cluster.site(CONFIG);
    store = new ClusterStore(cluster.connect(), "moorgate", Clock.systemUTC());
    new UserFiles(store).add("writer", PasswordHash.of(Site.passwordOf("writer")));
    cluster.namespace("team", "pod-security.kubernetes.io/enforce=restricted");
    registerWebhook();
    moorgate =
        site.command("serve", "--listen", REALM, "--management-listen", MANAGEMENT)
            .with("--tls-listen", Cluster.HOST_ADDRESS + ":" + WEBHOOK)
            .start("moorgate")
            .awaitLog("Moorgate listens");
    ca =
        Disk.write(
            work.resolve("ca.crt"), store.read(StateSection.SIGNING).require("ca.crt").text());
    registry = registry(REGISTRY, auth(ca));
    new Client(Client.Kind.CRANE, work)
        .as("writer", "localhost:" + REGISTRY)
        .push(Images.random(work, 100), "localhost:" + REGISTRY + "/apps/web:1")
        .succeeds();
    await().atMost(Duration.ofMinutes(1)).untilAsserted(() -> inCluster().passes("404"));
  }

  @Test
  void aSoundPullIsOneLineALinkAndExitCodeZero() {
    String report =
        site.command("doctor", "--from", "team", "apps/web:1")
            .env("KUBECONFIG", cluster.kubeconfig())
            .succeeds();

    assertThat(report.lines().map(line -> line.replaceFirst("^(\\S+) +(\\S+).*", "$1 $2")))
        .containsExactly(
            "ok state",
            "ok certificates",
            "ok namespace",
            "ok webhook",
            "ok secret",
            "ok rules",
            "ok dns",
            "skip tls",
            "ok challenge",
            "ok token",
            "ok manifest",
            "skip proxy");
  }

  /** A way to break one link, and what the doctor must then say. */
  record Fault(String link, String problem, String fix, Supplier<Examination> broken) {
    @Override
    public String toString() {
      return link + ": " + problem;
    }
  }

  /** "proxy" only warns, and "webhook" is broken further below, with Moorgate stopped. */
  static Stream<Fault> faults() {
    return Stream.of(
        new Fault("state", "rulez", "`moorgate check`", () -> configured(CONFIG + "rulez: []")),
        new Fault(
            "volume",
            "moorgate-registry is not bound",
            "--storage-class",
            () -> having("PersistentVolumeClaim", "moorgate-registry")),
        new Fault(
            "pods",
            "moorgate-registry has no ready Pod",
            "describe pods",
            () -> having("Deployment", "moorgate-registry")),
        new Fault("certificates", "expired", "moorgate serve", () -> inCluster().after(91)),
        new Fault("namespace", "excluded", "--from", () -> inCluster().from("kube-system")),
        new Fault("secret", "expired at", "moorgate reconcile", () -> inCluster().after(22)),
        new Fault(
            "rules",
            "no rule lets a namespace pull",
            "namespace:*",
            () -> configured(config(REGISTRY) + RULES_FOR_USERS_ONLY)),
        new Fault(
            "rules",
            "lets namespace:default pull",
            "namespace:*",
            () -> inCluster().from("default")),
        new Fault(
            "ingress",
            "moorgate/moorgate-tls is missing",
            "create secret tls moorgate-tls",
            () -> having("Ingress", "moorgate")),
        new Fault(
            "dns", "cannot resolve", "DNS record", () -> inDirectory("host: registry.invalid")),
        new Fault(
            "tls",
            "Connection refused",
            "listens there",
            () -> inDirectory("host: localhost:" + Ports.free())),
        new Fault(
            "challenge",
            "Connection refused",
            "the server runs",
            () -> inDirectory(config(Ports.free()))),
        new Fault(
            "token",
            "refuses user:writer",
            "the password",
            () -> inCluster().as("writer", "s3cret guess")),
        new Fault(
            "manifest", "has no apps/web:2", "push it", () -> inCluster().pulling("apps/web:2")));
  }

  @ParameterizedTest
  @MethodSource("faults")
  void aBrokenLinkIsNamedWithItsFix(Fault fault) {
    try {
      fault.broken.get().breaksAt(fault.link, fault.problem, fault.fix);
    } finally {
      cluster.configure("moorgate", CONFIG);
      cluster.kubectl("-n", "moorgate", "delete", "pvc,deployment,ingress", "--all").succeeds();
    }
    await().atMost(Duration.ofMinutes(1)).untilAsserted(() -> inCluster().passes("404"));
  }

  @Test
  void withNoNamespaceNamedOneThatMayPullIsChosen() {
    new Examination(store).passes("team is served");
  }

  @Test
  void rulesThatLetNoPodPullAreAWarningOfCheckAndOfAUsersPull() {
    assertThat(site.command("check").run().err()).isEmpty();
    try {
      configured(config(REGISTRY) + RULES_FOR_USERS_ONLY)
          .asWriter()
          .warnsAt("rules", "no Pod can", "namespace:*");
      var result = site.command("check").run();
      assertThat(result.err()).startsWith("warning: no rule lets a namespace pull");
      assertThat(result.out()).isEqualTo("ok (users: 1, rules: 2)\n");
      assertThat(result.exitCode()).isZero();
    } finally {
      cluster.configure("moorgate", CONFIG);
    }
    await().untilAsserted(() -> inCluster().passes("404"));
  }

  @Test
  void aProxyThatIsNotTrustedIsAWarningUntilItIs() {
    int front = Ports.free();
    int port = Ports.free();
    String nginx =
        """
        events {}
        http { server { listen 127.0.0.1:%d; location / {
          proxy_pass http://127.0.0.1:%d;
          proxy_set_header X-Forwarded-For 192.0.2.1;
        } } }
        """;
    try (var unusedProxy = Nginx.start(work, nginx.formatted(front, REALM)).awaitPort(front);
        var unused = registry(port, auth(ca).replace(":" + REALM, ":" + front))) {
      Examination proxied =
          inDirectory(config(port).replace(":" + REALM, ":" + front)).withMetricsAt(MANAGEMENT);
      inCluster().withMetricsAt(MANAGEMENT).passes("ok    proxy");

      proxied.warnsAt("proxy", "X-Forwarded-For keeps coming", "--trusted-proxies");

      cluster.configure("moorgate", CONFIG + "trustedProxies: [127.0.0.1]");
      await().untilAsserted(() -> proxied.passes("ok    proxy", "earlier requests"));
    } finally {
      cluster.configure("moorgate", CONFIG);
    }
  }

  @Test
  void underTlsCertThePresentedCertificateIsTheOneExamined() {
    TlsFiles tls = TlsFiles.issue(work, "localhost");
    int port = Ports.free();
    Path state = Disk.folder(work, "supplied");
    Disk.write(state.resolve("moorgate.yaml"), "host: localhost:" + port);
    try (var unused =
        Site.inDirectory(state)
            .command("serve", "--listen", Ports.free(), "--management-listen", Ports.free())
            .with("--tls-listen", port, "--tls-cert", tls.certificate(), "--tls-key", tls.key())
            .start("moorgate")
            .awaitLog("Moorgate listens")) {
      // The supplied one lasts a day, and the stored one 90. No registry stands behind it.
      String report =
          new Examination(new DirectoryStore(state)).trusting(tls.ca()).after(2).report(false);

      assertThat(report)
          .containsPattern(
              "warn +certificates +localhost: the certificate expired.*\n.*--tls-cert");
    }
  }

  @Test
  void keysAndCredentialsThatRunOutAreNamed() {
    inCluster().after(22).breaksAt("secret", "expired at");
    inCluster().after(85).breaksAt("certificates", "signing key: the certificate expires soon");
    inCluster().after(91).breaksAt("certificates", "signing key: the certificate expired");
    inCluster().after(-1).breaksAt("certificates", "not valid until");
    inDirectory(CONFIG + "tls: {lifetime: 2d}")
        .after(3)
        .breaksAt("certificates", "serving key: the certificate expired");
  }

  @Test
  void aNamespaceThatIsNotServedIsNamed() {
    inCluster().from("nowhere").breaksAt("namespace", "there is no namespace");
    inCluster().from("kube-system").breaksAt("namespace", "excluded");
  }

  @Test
  void aNameThatDoesNotResolveBreaksDns() {
    inDirectory("host: registry.invalid").breaksAt("dns", "cannot resolve registry.invalid");
  }

  @Test
  void tlsNeedsAListenerATrustedCaAndTheRightName() {
    int port = Ports.free();
    inDirectory("host: localhost:" + port).breaksAt("tls", "cannot connect");
    TlsFiles tls = TlsFiles.issue(work, "localhost");
    String files = "  tls: {certificate: %s, key: %s}".formatted(tls.certificate(), tls.key());
    try (var unused = registry(port, files)) {
      inDirectory("host: localhost:" + port).breaksAt("tls", "certification path");
      inDirectory("host: 127.0.0.1:" + port).trusting(tls.ca()).breaksAt("tls", "127.0.0.1 found");
      inDirectory("host: localhost:" + port)
          .trusting(tls.ca())
          .breaksAt("challenge", "asks for no login");
    }
  }

  @Test
  void aChallengeMustNameOurRealmAndService() {
    inDirectory(config(Ports.free())).breaksAt("challenge", "no answer");
    inDirectory(config(REALM)).breaksAt("challenge", "HTTP 404");
    inDirectory(CONFIG.replace(":" + REALM, ":" + REALM + "/x")).breaksAt("challenge", "its realm");
    inDirectory(CONFIG.replace("service: test", "service: x")).breaksAt("challenge", "its service");
  }

  @Test
  void aWrongPasswordOrAnotherStatesRealmBreaksTheToken() {
    inCluster().as("writer", "s3cret guess").breaksAt("token", "refuses user:writer");
    inDirectory(CONFIG.replace("{service", "{issuer: x, service")).breaksAt("token", "not verify");
  }

  @Test
  void aDirectoryPullsAnonymouslyOrAsAUser() {
    inDirectory(CONFIG).passes("issued to anonymous", "accepts the caller at /v2/");
    inDirectory(CONFIG).pulling("apps/web:1").breaksAt("manifest", "no rule lets");
    inDirectory(CONFIG).asWriter().pulling("apps/web:1").passes("apps/web:1 can be pulled");
  }

  @Test
  void anImageMustExistOnOurHost() {
    inCluster().pulling("apps/web:2").breaksAt("manifest", "has no apps/web:2");
    inCluster().pulling("other.invalid/apps/web:1").breaksAt("manifest", "is not on localhost");
  }

  @Test
  void aRegistryWithAnotherCaOrIssuerRefusesTheToken() {
    int port = Ports.free();
    for (String auth :
        List.of(
            auth(TlsFiles.issue(work, "localhost").ca()),
            auth(ca).replace("issuer: moorgate", "issuer: other"))) {
      try (var unused = registry(port, auth)) {
        inDirectory(config(port)).asWriter().breaksAt("manifest", "does not trust our CA");
      }
    }
  }

  @Test
  void aBasicChallengeIsAnsweredWithThePassword() {
    int port = Ports.free();
    Path users = Disk.write(work.resolve("htpasswd"), Site.htpasswd("writer"));
    try (var unused = registry(port, "auth: {htpasswd: {realm: test, path: " + users + "}}")) {
      inDirectory(config(port)).asWriter().passes("/v2/ accepts user:writer", "404");
      inDirectory(config(port)).as("writer", "s3cret guess").breaksAt("token", "refuses");
      inDirectory(config(port)).breaksAt("manifest", "wants a login");
    }
  }

  @Test
  @Order(Order.DEFAULT + 1)
  void withNoCredentialTheRegistryIsTriedOnlyOnRequest() {
    cluster.configure("moorgate", CONFIG + "pullSecrets: {credential: false}");
    inCluster().passes("shared logins only", "skip  registry");
    inCluster().asWriter().passes("issued to user:writer");
    cluster.configure("moorgate", CONFIG);
    await().untilAsserted(() -> inCluster().passes("issued to namespace:team"));
  }

  @Test
  @Order(Order.DEFAULT + 2)
  void aDeadUntrustingOrAbsentWebhookIsNamed() {
    moorgate.close();
    inCluster().breaksAt("webhook", "gets no reference");
    cluster.kubectl("delete", "mutatingwebhookconfiguration", "moorgate").succeeds();
    inCluster().breaksAt("webhook", "neither");
    registerWebhook();
    inCluster().breaksAt("webhook", "caBundle lacks");
    cluster.kubectl("delete", "mutatingwebhookconfiguration", "moorgate").succeeds();
  }

  @Test
  @Order(Order.DEFAULT + 3)
  void thePolicyHidesNoDeadWebhookAndSufficesAlone() {
    cluster.apply(
        Template.render(
            "kubernetes/inject-policy.yaml",
            Map.of(
                "servedNamespaces", "[]",
                "excludedPattern", "kube-system",
                "secretName", "moorgate",
                "serviceAccounts", false)));
    await().untilAsserted(() -> inCluster().breaksAt("token", "no answer"));

    String serving = store.read(StateSection.SERVING).require("ca.crt").text();
    registerWebhook();
    String patch =
        "[{\"op\": \"add\", \"path\": \"/webhooks/0/clientConfig/caBundle\", \"value\": \"%s\"}]"
            .formatted(Tenant.base64(serving));
    cluster
        .kubectl("patch", "mutatingwebhookconfiguration", "moorgate", "--type=json", "-p", patch)
        .succeeds();
    inCluster().breaksAt("webhook", "only the admission policy", "a replica is ready");
    cluster.kubectl("delete", "mutatingwebhookconfiguration", "moorgate").succeeds();

    String late = cluster.namespace("late");
    inCluster().from(late).breaksAt("secret", "there is no Secret late/moorgate");
    cluster.kubectl("-n", late, "create", "secret", "generic", "moorgate").succeeds();
    inCluster().from(late).breaksAt("secret", "someone else's");

    var secrets = cluster.client().secrets();
    var teams = secrets.inNamespace("team").withName("moorgate").get().getData();
    secrets.inNamespace(late).withName("moorgate").edit(s -> s.edit().withData(teams).build());
    inCluster().from(late).breaksAt("secret", "made for another namespace");
  }

  private static Examination configured(String config) {
    cluster.configure("moorgate", config);
    return inCluster();
  }

  /** With one object of a default installation, on a cluster that has no node and no volume. */
  private static Examination having(String kind, String name) {
    var manifests = Documents.of(Disk.read(Path.of("deploy/default/manifests.yaml")));
    cluster.apply(manifests.only(kind, name).toString());
    return inCluster();
  }

  private static void registerWebhook() {
    cluster.webhook(
        "https://" + Cluster.HOST_ADDRESS + ":" + WEBHOOK + "/admission/mutate", "Ignore");
  }

  private static String config(int registryPort) {
    return "host: localhost:%d\nurl: http://localhost:%d\ntoken: {service: test}\n"
        .formatted(registryPort, REALM);
  }

  private static String auth(Path trusted) {
    return """
        auth:
          token:
            {realm: "http://localhost:%d/token", service: test, issuer: moorgate, rootcertbundle: %s}
        """
        .formatted(REALM, trusted);
  }

  private static Daemon registry(int port, String more) {
    String config = "version: 0.1\nstorage: {inmemory: {}}\nhttp:\n  addr: 127.0.0.1:" + port;
    Path file =
        Disk.write(Disk.folder(work, "registry").resolve("config.yml"), config + "\n" + more);
    return Distribution.V3.serve(file).start("registry").awaitPort(port);
  }

  private static Examination inCluster() {
    return new Examination(store).from("team");
  }

  /** A directory with this config, and the signing key of the running Moorgate. */
  private static Examination inDirectory(String config) {
    Path state = Disk.folder(work, "state");
    Disk.write(state.resolve("moorgate.yaml"), config);
    var directory = new DirectoryStore(state);
    for (String file : List.of("tls.key", "tls.crt", "ca.crt")) {
      Disk.write(
          directory.path(StateSection.SIGNING, file),
          store.read(StateSection.SIGNING).require(file).text());
    }
    new StateInitializer(directory, List.of("localhost"), Clock.systemUTC()).prepare();
    return new Examination(directory);
  }
}
