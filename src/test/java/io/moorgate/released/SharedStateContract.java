package io.moorgate.released;

import static io.moorgate.testbed.Site.basic;
import static io.moorgate.testbed.Site.passwordOf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.moorgate.testbed.Http;
import io.moorgate.testbed.Program;
import io.moorgate.testbed.Replica;
import io.moorgate.testbed.Site;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;

/**
 * The middle of an upgrade, in order: the released program has made a state, and one of its
 * replicas still runs beside one of today's.
 */
@Tag("e2e")
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
abstract class SharedStateContract {
  static final String CONFIG =
      """
      host: registry.test
      tls: {hosts: [localhost]}
      images: {defaultRegistry: true}
      rules:
        - {subjects: [authenticated, "namespace:*"], actions: [pull, push], repositories: ["apps/*"]}
      """;
  static final String MANIFEST = "/v2/apps/web/manifests/1";

  @AutoClose Replica oldReplica;
  @AutoClose Replica newReplica;
  Site today;
  private String accessToken;
  private String revokedToken;
  private String tokenOfRetiredKey;
  private Map<String, String> asReleased;

  /** A state with {@link #CONFIG} and nothing else, as an administrator reaches it. */
  abstract Site prepare(Path work);

  /** The same state, as a replica reaches it. */
  Site forReplicas() {
    return today;
  }

  /** What else happens to this kind of state between the released program and today's. */
  void beforeTodaysReplicaStarts() {}

  /** All that is stored, by name, as values that change with it and give no secret away. */
  abstract Map<String, String> contents();

  @BeforeAll
  void letTheReleaseWriteAndTodaysReplicaJoin(@TempDir Path work) {
    today = prepare(work);
    Site released = today.released();
    oldReplica = forReplicas().released().serve();
    addUser(released, "alice");
    revokedToken = createToken(released, "revoked");
    accessToken = createToken(released, "ci");
    released.command("token", "revoke", "revoked").succeeds();
    eventually(() -> assertThat(oldReplica.login(basic("alice"))).isEqualTo(200));
    tokenOfRetiredKey = registryToken(oldReplica);
    rotateSigningKey(released, List.of(oldReplica));
    beforeTodaysReplicaStarts();
    asReleased = contents();
    newReplica = forReplicas().serve();
  }

  @Test
  @Order(1)
  void todaysReplicaFindsNoFaultAndReplacesNothing() {
    assertThat(newReplica.management("/q/metrics").body())
        .containsPattern("(?m)^moorgate_state_invalid\\S* 0")
        .doesNotContainPattern("(?m)^moorgate_state_invalid\\S* 1");
    assertThat(asReleased).hasSizeGreaterThan(10);
    assertThat(contents()).containsAllEntriesOf(asReleased);
  }

  @Test
  @Order(2)
  void todaysProgramListsTheKeysThatTheReleaseDoes() {
    assertThat(Facts.assertKept(today, "keys list -o json")).contains("exit 0");
  }

  @Test
  @Order(3)
  void passwordsAndAccessTokensKeepTheirRightsAndLimits() {
    onBoth(
        replica -> {
          assertThat(replica.gate(basic("alice"), "PUT", MANIFEST)).isEqualTo(200);
          assertThat(replica.gate(basic("alice"), "DELETE", MANIFEST)).isIn(401, 403);
          assertThat(replica.login(Http.basic("alice", "wrong"))).isEqualTo(401);
          assertLimited(replica, accessToken);
          assertThat(replica.login(revokedToken)).isEqualTo(401);
        });
  }

  @Test
  @Order(4)
  void eachReplicaAcceptsTheOthersTokensAndThoseOfARetiredKey() {
    for (String token :
        List.of(tokenOfRetiredKey, registryToken(oldReplica), registryToken(newReplica))) {
      onBoth(replica -> assertThat(replica.gate(token, "GET", MANIFEST)).isEqualTo(200));
    }
  }

  @Test
  @Order(5)
  void everyReleasedSeriesIsStillThere() {
    eventually(
        () ->
            assertThat(Facts.metricsOf(newReplica))
                .contains("moorgate_users")
                .containsAll(Facts.metricsOf(oldReplica)));
  }

  @Test
  @Order(10)
  void aTokenForSomeAddressesOpensNothingInTheReleaseAndSurvivesItsRewrite() {
    String here = tokenFrom("here", "127.0.0.0/8,::1");
    String elsewhere = tokenFrom("elsewhere", "192.0.2.0/24");
    String later = createToken(today.released(), "rewritten");

    onBoth(replica -> assertThat(replica.login(later)).isEqualTo(200));
    assertThat(newReplica.login(here)).isEqualTo(200);
    assertThat(newReplica.login(elsewhere)).isEqualTo(401);
    assertThat(oldReplica.login(elsewhere)).isEqualTo(401);
  }

  private String tokenFrom(String name, String ranges) {
    Program create = today.command("token", "create", name, "--for", "alice", "--from", ranges);
    return Http.basic("alice", create.succeeds().strip());
  }

  @Test
  @Order(20)
  void whatTodaysCommandsWriteOpensInTheRelease() {
    addUser(today, "bob");
    String created = createToken(today, "later");
    today.command("token", "revoke", "ci").succeeds();
    rotateSigningKey(today, List.of(oldReplica, newReplica));

    today.released().command("check").succeeds();
    onBoth(
        replica -> {
          assertThat(replica.login(basic("bob"))).isEqualTo(200);
          assertLimited(replica, created);
          assertThat(replica.login(accessToken)).isEqualTo(401);
          assertThat(replica.gate(registryToken(oldReplica), "GET", MANIFEST)).isEqualTo(200);
        });
  }

  /** Waits until the assertions hold for the released replica, and for today's. */
  void onBoth(Consumer<Replica> assertions) {
    eventually(() -> assertions.accept(oldReplica));
    eventually(() -> assertions.accept(newReplica));
  }

  static void eventually(Runnable assertions) {
    await().atMost(Duration.ofMinutes(1)).untilAsserted(assertions::run);
  }

  private static void addUser(Site site, String name) {
    site.command("user", "add", name, "--password-stdin").input(passwordOf(name)).succeeds();
  }

  private static String createToken(Site site, String name) {
    Program create =
        site.command("token", "create", name, "--for", "alice", "--expires", "2d")
            .with("--actions", "pull", "--repositories", "apps/web");
    return Http.basic("alice", create.succeeds().strip());
  }

  private static void assertLimited(Replica replica, String token) {
    assertThat(replica.gate(token, "GET", MANIFEST)).isEqualTo(200);
    assertThat(replica.gate(token, "PUT", MANIFEST)).isIn(401, 403);
    assertThat(replica.gate(token, "GET", "/v2/apps/other/manifests/1")).isIn(401, 403);
  }

  /** Returns once these replicas sign with the new key, whose chain is in a token's header. */
  private static void rotateSigningKey(Site site, List<Replica> replicas) {
    List<String> headers =
        replicas.stream()
            .map(replica -> registryToken(replica).replaceFirst("\\..*", "."))
            .toList();
    site.command("keys", "rotate").succeeds();
    for (Replica replica : replicas) {
      eventually(() -> assertThat(headers).noneMatch(registryToken(replica)::startsWith));
    }
  }

  private static String registryToken(Replica replica) {
    String url = replica.url("/token?service=registry.test&scope=repository:apps/web:pull");
    return "Bearer "
        + Http.json(Http.PLAIN.get(url, "Authorization", basic("alice")))
            .required("token")
            .asText();
  }
}
