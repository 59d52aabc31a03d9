package io.moorgate.e2e;

import static io.moorgate.e2e.ReplicaPair.ADDRESS;
import static io.moorgate.e2e.ReplicaPair.CONFIG;
import static io.moorgate.e2e.ReplicaPair.HOST;
import static io.moorgate.e2e.ReplicaPair.patiently;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.NamespaceBuilder;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.PodBuilder;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.api.model.ServiceAccountBuilder;
import io.moorgate.identity.CredentialKeys;
import io.moorgate.identity.NamespaceCredential;
import io.moorgate.keys.Certificates;
import io.moorgate.keys.Pem;
import io.moorgate.testbed.Client;
import io.moorgate.testbed.Cluster;
import io.moorgate.testbed.Pods;
import io.moorgate.text.TextFile;
import java.io.IOException;
import java.nio.file.Path;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;

/**
 * A real kubelet pulls from a real registry, with two replicas as realm and webhook. The tests are
 * ordered because the last ones shorten the lifetimes and kill a replica.
 */
@Tag("e2e")
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class NodePullsIT {
  @TempDir static Path work;
  @AutoClose static final ReplicaPair pair = new ReplicaPair();
  static Cluster cluster;
  static Pods pods;

  /** Held while the stream talks to the API server. Fair, so that a restart gets its turn. */
  private final Lock apiServer = new ReentrantLock(true);

  private final List<String> streamed = new CopyOnWriteArrayList<>();

  @BeforeAll
  static void start() throws IOException {
    pair.start(work);
    cluster = pair.cluster;
    pods = new Pods(cluster);
    pods.run(Pods.pulling(cluster.namespace("shop"), "own", HOST + "/shop/app:1").build());
  }

  @Test
  @Order(1)
  void fiftyNewNamespacesInOneCommandPullAtTheFirstAttempt() {
    List<Pod> all = IntStream.range(0, 50).mapToObj(NodePullsIT::burstPod).toList();

    List<JsonNode> created =
        pair.create(all.stream().flatMap(NodePullsIT::inNewNamespace)).stream()
            .filter(object -> object.path("kind").asText().equals("Pod"))
            .toList();

    assertThat(created).hasSize(50);
    for (JsonNode pod : created) {
      assertThat(pod.at("/spec/imagePullSecrets").findValuesAsText("name"))
          .containsExactly("moorgate");
      // One etcd numbers every write, so this says that the Secret was stored before the Pod.
      Secret secret = pair.secret(pod.at("/metadata/namespace").asText(), "moorgate");
      assertThat(Long.parseLong(secret.getMetadata().getResourceVersion()))
          .isLessThan(pod.at("/metadata/resourceVersion").asLong());
    }
    all.stream()
        .filter(pod -> pod.getSpec().getSchedulingGates().isEmpty())
        .forEach(pods::awaitRunning);
    patiently().untilAsserted(() -> assertThat(pods.pulled("burst-")).hasSize(5));
    assertThat(pods.failedPulls("burst-")).isEmpty();
  }

  /** Every tenth one runs. */
  private static Pod burstPod(int number) {
    PodBuilder pod = firstPod("burst-" + number);
    return (number % 10 == 0
            ? pod
            : pod.editSpec().addNewSchedulingGate("moorgate.test/held").endSpec())
        .build();
  }

  @Test
  @Order(2)
  void aPodIsRefusedTheImageOfAnotherNamespaceThoughTheNodeHasIt() {
    Pod pod = Pods.pulling(cluster.namespace("rival"), "app", HOST + "/shop/app:1").build();
    pair.create(Stream.of(pod));

    patiently()
        .untilAsserted(
            () ->
                assertThat(pods.failedPulls("rival"))
                    .anyMatch(why -> why.contains("insufficient_scope")));
    assertThat(pods.pulled("rival")).isEmpty();
    cluster.client().resource(pod).delete();
  }

  @Test
  @Order(3)
  void aNamespaceCannotPushWhateverTheRulesSay() {
    Client shop =
        new Client(Client.Kind.SKOPEO, work)
            .as(NamespaceCredential.USER, pair.credential("shop").password(), ADDRESS);

    shop.pull(ADDRESS + "/shop/app:1").succeeds();
    Scenario.isRefused(shop.push(pair.image, ADDRESS + "/shop/app:2"));
  }

  @Test
  @Order(4)
  void aWipedCaBundleIsRestored() {
    String before = pair.caBundle();
    String wipe = "[{\"op\": \"remove\", \"path\": \"/webhooks/0/clientConfig/caBundle\"}]";

    assertThat(
            cluster
                .kubectl(
                    "patch",
                    "mutatingwebhookconfiguration",
                    "moorgate",
                    "--type=json",
                    "-p",
                    wipe,
                    "-o",
                    "json")
                .succeeds())
        .doesNotContain("caBundle");

    patiently().until(() -> pair.caBundle().equals(before));
    pods.run(Pods.pulling("shop", "restored", HOST + "/shop/app:1").build());
  }

  @Test
  @Order(5)
  void aNewCaIsPublishedBeforeAnyReplicaSwitchesToIt() {
    X509Certificate former = Pem.certificates(new TextFile("caBundle", pair.caBundle())).get(0);
    try (Traffic stream = stream("new-ca")) {
      cluster.client().resource(pair.secret("moorgate", "moorgate-serving")).delete();
      patiently()
          .until(
              () ->
                  pair.served().stream().noneMatch(leaf -> Certificates.isIssuedBy(leaf, former)));
      stream.awaitRound();
    }
    assertThat(Pem.certificates(new TextFile("caBundle", pair.caBundle())))
        .hasSize(2)
        .contains(former);
    everyPullSucceededAtOnce("new-ca");
  }

  @Test
  @Order(6)
  void credentialsKeysAndCertificatesAreRenewedWithNoFailedPull() throws IOException {
    String uid = pair.secret("shop", "moorgate").getMetadata().getUid();
    cluster.configure("moorgate", CONFIG + "pullSecrets: {lifetime: 15s}\ntls: {lifetime: 15s}\n");
    try (Traffic stream = stream("renewal")) {
      patiently()
          .until(
              () ->
                  isSoon(pair.credential("shop").expires())
                      && pair.served().stream()
                          .map(Certificates::end)
                          .allMatch(NodePullsIT::isSoon));
      NamespaceCredential first = pair.credential("shop");
      List<X509Certificate> certificates = pair.served();
      String signer = pair.signer();
      assertThat(pair.login(first)).containsOnly(200);

      pair.site.command("keys", "rotate").succeeds();
      patiently()
          .until(
              () ->
                  !pair.signer().equals(signer)
                      && pair.credential("shop").expires().isAfter(first.expires()));
      pair.site.command("keys", "rotate", "--credentials", "--overlap", "10s").succeeds();
      Instant retired = Instant.now().plus(CredentialKeys.NOTICE).plusSeconds(10);
      patiently()
          .until(
              () ->
                  pair.served().stream().noneMatch(certificates::contains)
                      && Instant.now().isAfter(retired));
      stream.awaitRound();

      assertThat(pair.credential("shop").keyId()).isNotEqualTo(first.keyId());
      assertThat(pair.login(first)).containsOnly(401);
    } finally {
      cluster.configure("moorgate", CONFIG);
    }
    everyPullSucceededAtOnce("renewal");
    assertThat(pair.secret("shop", "moorgate").getMetadata().getUid()).isEqualTo(uid);
  }

  @Test
  @Order(7)
  void noPodIsRefusedAndNoSecretLostWhenAReplicaAndThenTheApiServerDie() {
    patiently()
        .until(
            () ->
                !isSoon(pair.credential("shop").expires())
                    && pair.served().stream()
                        .map(Certificates::end)
                        .noneMatch(NodePullsIT::isSoon));
    // A call that the dying replica has taken is lost. Its Pod must run all the same.
    pair.registerWebhook("Ignore");
    Map<String, String> before = pair.secretUids();
    try (Traffic stream = stream("outage")) {
      stream.awaitRound();
      pair.replicas.remove(0).daemon().kill();
      stream.awaitRound();
      everyPullSucceededAtOnce("outage");

      apiServer.lock();
      try {
        pair.registerWebhook("Fail");
        cluster.restartApiServer();
      } finally {
        apiServer.unlock();
      }
      stream.awaitRound();
    }
    assertThat(pair.secretUids()).containsAllEntriesOf(before);

    cluster.client().resource(pair.secret("rival", "moorgate")).delete();
    patiently().until(() -> pair.secretUids().containsKey("rival"));
    assertThat(pair.login(pair.credential("rival"))).containsOnly(200);
  }

  /** Round after round, runs a Pod in a new namespace and another in an old one. */
  private Traffic stream(String name) {
    return new Traffic(
        round -> {
          Pod inNew = firstPod(name + "-" + round).build();
          Pod inOld = Pods.pulling("shop", name + "-" + round, HOST + "/shop/app:1").build();
          apiServer.lock();
          try {
            pair.create(Stream.concat(inNewNamespace(inNew), Stream.of(inOld)));
            // The API server would keep its connection, and never see another certificate.
            pair.service.hangUp();
            for (Pod pod : List.of(inNew, inOld)) {
              pods.awaitRunning(pod);
              streamed.add(pod.getMetadata().getNamespace() + "/" + pod.getMetadata().getName());
              cluster.client().resource(pod).delete();
            }
          } finally {
            apiServer.unlock();
          }
        });
  }

  private void everyPullSucceededAtOnce(String stream) {
    List<String> ran = List.copyOf(streamed);
    patiently().untilAsserted(() -> assertThat(pods.pulled("")).containsAll(ran));
    assertThat(pods.failedPulls(stream)).isEmpty();
    assertThat(pods.failedPulls("shop")).isEmpty();
  }

  private static PodBuilder firstPod(String namespace) {
    return Pods.pulling(namespace, "app", HOST + "/shared/app:1")
        .editSpec()
        .withServiceAccountName("app")
        .endSpec();
  }

  private static Stream<HasMetadata> inNewNamespace(Pod pod) {
    String name = pod.getMetadata().getNamespace();
    return Stream.of(
        new NamespaceBuilder().withNewMetadata().withName(name).endMetadata().build(),
        new ServiceAccountBuilder()
            .withNewMetadata()
            .withNamespace(name)
            .withName("app")
            .endMetadata()
            .build(),
        pod);
  }

  private static boolean isSoon(Instant end) {
    return end.isBefore(Instant.now().plusSeconds(60));
  }
}
