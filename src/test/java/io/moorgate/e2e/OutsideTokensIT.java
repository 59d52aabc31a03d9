package io.moorgate.e2e;

import static io.moorgate.testbed.Cluster.HOST_ADDRESS;
import static io.moorgate.testbed.Cluster.NODE_ADDRESS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.fabric8.kubernetes.api.model.Pod;
import io.moorgate.testbed.Cluster;
import io.moorgate.testbed.Daemon;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Distribution;
import io.moorgate.testbed.Http;
import io.moorgate.testbed.Images;
import io.moorgate.testbed.Pods;
import io.moorgate.testbed.Ports;
import io.moorgate.testbed.Program;
import io.moorgate.testbed.Replica;
import io.moorgate.testbed.Site;
import io.moorgate.text.Json;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A Pod on a real node pushes and pulls with the tokens of a real API server. */
@Tag("e2e")
class OutsideTokensIT {
  private static final int PORT = Ports.free();
  private static final String HOST = "registry.test:" + PORT;
  private static final String ACCOUNT = "serviceaccount";
  private static final String PROVIDER = "cluster";
  private static final String OIDC_AUDIENCE = "by-discovery";
  private static final String PROJECTED = "/identity/token";

  /** The 20 s that the manual promises, and time for a busy machine to ask once more. */
  private static final Duration REVOCATION = Duration.ofSeconds(23);

  private static final String CONFIG =
      """
      host: %s
      url: http://registry.test:%d
      oidc:
        cluster:
          issuer: https://kubernetes.default.svc
          audience: %s
          discovery: https://%s:6443/.well-known/openid-configuration
          ca: %s
          when: claims["kubernetes.io"]["namespace"] == "shop"
      rules:
        - subjects: ["serviceaccount:shop/*"]
          actions: [pull, push]
          repositories: ["${namespace}/**"]
        - subjects: [oidc:cluster]
          actions: [pull, push]
          repositories: ["ci/${claims.kubernetes.io.serviceaccount.name}"]
      """;

  @TempDir static Path work;
  @AutoClose static Cluster cluster;
  @AutoClose static Replica moorgate;
  @AutoClose static Daemon registry;

  @BeforeAll
  static void start() {
    cluster = Cluster.withNode();
    cluster
        .kubectl("create", "clusterrolebinding", "discovery", "--group=system:unauthenticated")
        .with("--clusterrole=system:service-account-issuer-discovery")
        .succeeds();
    cluster.namespace("shop");
    Cluster.script("load", builderImage()).succeeds();
    Pod builder = cluster.client().resource(pod("builder")).create();

    int realm = Ports.free();
    String ca = Disk.read(cluster.kubeconfig().resolveSibling("ca.crt"));
    Site site =
        cluster.site(
            CONFIG.formatted(HOST, realm, OIDC_AUDIENCE, NODE_ADDRESS, Json.object().textNode(ca)));
    moorgate = site.serve(HOST_ADDRESS, realm);
    startRegistry(site);
    new Pods(cluster).awaitRunning(builder);
  }

  @Test
  void aPodPushesAndPullsWithItsProjectedToken() {
    inPod("crane auth login $0 -u serviceaccount --password-stdin <" + PROJECTED).succeeds();

    pushesAndPulls("shop/app");
    Scenario.isRefused(push("bank/app"));
    Scenario.isRefused(push("ci/default"));
  }

  @Test
  void aTokenCheckedByDiscoveryPushesAndPulls() {
    inPod("crane auth login $0 -u cluster --password-stdin")
        .input(token("shop", "default", OIDC_AUDIENCE))
        .succeeds();

    pushesAndPulls("ci/default");
    Scenario.isRefused(push("ci/other"));
    Scenario.isRefused(push("shop/app"));
  }

  @Test
  void aTokenForAnotherAudienceOrFromAnotherNamespaceIsRefused() {
    String forTheApiServer = token("shop", "default", "https://kubernetes.default.svc");

    assertThat(answers(ACCOUNT, forTheApiServer)).containsOnly(401);
    assertThat(answers(PROVIDER, forTheApiServer)).containsOnly(401);
    assertThat(answers(ACCOUNT, token("shop", "default", OIDC_AUDIENCE))).containsOnly(401);
    assertThat(answers(PROVIDER, token("default", "default", OIDC_AUDIENCE))).containsOnly(401);
    assertThat(answers(ACCOUNT, token("default", "default", HOST))).containsExactly(200, 403);
  }

  @Test
  void aTokenEndsWithItsPodOrItsAccount() {
    new Pods(cluster).run(pod("brief"));
    cluster.kubectl("-n", "shop", "create", "serviceaccount", "brief").succeeds();
    List<String> tokens =
        List.of(
            cluster
                .kubectl("-n", "shop", "exec", "brief", "--", "/bin/busybox", "cat", PROJECTED)
                .succeeds(),
            token("shop", "brief", HOST));
    assertThat(tokens).allSatisfy(token -> assertThat(answers(ACCOUNT, token)).containsOnly(200));

    cluster.kubectl("-n", "shop", "delete", "pod/brief", "serviceaccount/brief").succeeds();

    await()
        .atMost(REVOCATION)
        .until(() -> tokens.stream().allMatch(t -> answers(ACCOUNT, t).equals(List.of(401, 401))));
  }

  @Test
  void whileTheApiServerIsStoppedAccountsGet503AndKnownKeysStillWork() {
    String account = Http.basic(ACCOUNT, token("shop", "default", HOST));
    String discovered = Http.basic(PROVIDER, token("shop", "default", OIDC_AUDIENCE));
    assertThat(moorgate.login(discovered)).isEqualTo(200);

    long apiServer = apiServer().pid();
    Program.of("kill", "-STOP", apiServer).succeeds();
    try {
      var atTheGate =
          CompletableFuture.supplyAsync(
              () -> moorgate.gate(account, "GET", "/v2/shop/app/tags/list"));
      assertThat(moorgate.login(discovered)).isEqualTo(200);
      assertThat(moorgate.login(account)).isEqualTo(503);
      assertThat(atTheGate.join()).isEqualTo(503);
    } finally {
      Program.of("kill", "-CONT", apiServer).succeeds();
    }
    await().until(() -> moorgate.login(account) == 200);
  }

  /** The one among the processes of this test's cluster. */
  private static ProcessHandle apiServer() {
    String first = Disk.read(cluster.kubeconfig().resolveSibling("pid")).strip();
    return ProcessHandle.of(Long.parseLong(first))
        .orElseThrow()
        .descendants()
        .filter(process -> process.info().command().orElse("").endsWith("/kube-apiserver"))
        .findFirst()
        .orElseThrow();
  }

  /** The statuses of a login at the realm, and of a pull from {@code shop/app} at the gate. */
  private static List<Integer> answers(String user, String token) {
    String basic = Http.basic(user, token);
    return List.of(moorgate.login(basic), moorgate.gate(basic, "GET", "/v2/shop/app/tags/list"));
  }

  private static String token(String namespace, String account, String audience) {
    return cluster
        .kubectl("-n", namespace, "create", "token", account, "--audience", audience)
        .succeeds()
        .strip();
  }

  private static void pushesAndPulls(String repository) {
    push(repository).succeeds();
    assertThat(inPod("crane export --insecure $0/$1:1 - | busybox tar -xO", repository).succeeds())
        .isEqualTo("built for " + repository);
  }

  private static Program push(String repository) {
    return inPod(
        "printf 'built for %s' $1 >note && busybox tar -cf layer.tar note"
            + " && crane append --insecure -f layer.tar -t $0/$1:1",
        repository);
  }

  /** A script in the build Pod, with the registry as {@code $0}. */
  private static Program inPod(String script, Object... arguments) {
    return cluster
        .kubectl("-n", "shop", "exec", "-i", "builder", "--", "/bin/busybox", "sh", "-c")
        .with(script, HOST)
        .with(arguments);
  }

  private static Path builderImage() {
    Path root = Disk.folder(work, "rootfs");
    Program.of("install", "-D", "-t", root.resolve("bin"), "/bin/busybox", Program.locate("crane"))
        .succeeds();
    Program.of("mkdir", root.resolve("tmp")).succeeds();
    return Images.of(root, "localhost/builder:1", "/bin/busybox", "sleep", "inf");
  }

  private static Pod pod(String name) {
    return cluster
        .client()
        .getKubernetesSerialization()
        .unmarshal(
            """
            apiVersion: v1
            kind: Pod
            metadata: {namespace: shop, name: %s}
            spec:
              automountServiceAccountToken: false
              terminationGracePeriodSeconds: 0
              hostAliases: [{ip: %s, hostnames: [registry.test]}]
              containers:
                - name: build
                  image: localhost/builder:1
                  imagePullPolicy: Never
                  env: [{name: DOCKER_CONFIG, value: /tmp}, {name: PATH, value: /bin}]
                  volumeMounts: [{name: identity, mountPath: /identity}]
              volumes:
                - name: identity
                  projected:
                    sources:
                      - serviceAccountToken: {path: token, audience: "%s", expirationSeconds: 600}
            """
                .formatted(name, HOST_ADDRESS, HOST),
            Pod.class);
  }

  private static void startRegistry(Site site) {
    String address = HOST_ADDRESS + ":" + PORT;
    Path ca = Disk.write(work.resolve("token-ca.crt"), site.command("keys", "ca").succeeds());
    String config =
        site.command("config", "registry", "--listen", address, "--ca-file", ca)
            .with("--storage", work.resolve("images"))
            .succeeds();
    registry =
        Distribution.V3.serve(Disk.write(work.resolve("registry.yml"), config)).start("registry");
    await()
        .ignoreExceptions()
        .until(() -> Http.PLAIN.get("http://" + address + "/v2/").statusCode() == 401);
  }
}
