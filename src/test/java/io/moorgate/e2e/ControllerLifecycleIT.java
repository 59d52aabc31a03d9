package io.moorgate.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.moorgate.store.ClusterStore;
import io.moorgate.store.CredentialFiles;
import io.moorgate.testbed.Cluster;
import io.moorgate.testbed.Daemon;
import io.moorgate.testbed.Ports;
import io.moorgate.testbed.Program;
import io.moorgate.testbed.Replica;
import io.moorgate.testbed.Site;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The controller through starts, single passes, renewals and an API server that goes away. */
@Tag("e2e")
class ControllerLifecycleIT {
  @AutoClose static Cluster cluster;
  static Site site;

  @BeforeAll
  static void start() {
    cluster = Cluster.controlPlane();
    site = cluster.site(Tenant.CONFIG);
  }

  @BeforeEach
  void configure() {
    cluster.configure("moorgate", Tenant.CONFIG);
  }

  @Test
  void aSecondPassWritesNothingAndRemoveTakesAllBack() {
    Tenant tenant = Tenant.create(cluster, "passed");
    assertThat(site.command("reconcile").succeeds()).contains("created", "updated");
    List<String> versions = tenant.served().versions();
    assertThat(site.command("reconcile").succeeds())
        .matches("Secrets: \\d+ unchanged\nServiceAccounts: \\d+ unchanged\n");
    assertThat(tenant.versions()).isEqualTo(versions);

    assertThat(site.command("reconcile", "--remove").succeeds()).contains("removed");
    assertThat(
            cluster
                .kubectl("get", "secrets", "-A", "--field-selector=metadata.name=moorgate")
                .succeeds())
        .isEmpty();
    assertThat(
            cluster
                .kubectl("get", "serviceaccounts", "-A", "-o=jsonpath={..imagePullSecrets}")
                .succeeds())
        .isEmpty();
  }

  @Test
  void itCatchesUpWithWhatHappenedWhileItOrTheApiServerWasAway(@TempDir Path folder) {
    Tenant leaver = Tenant.create(cluster, "leaver");
    site.command("reconcile").succeeds();
    String revoked = leaver.served().login();
    leaver.label(Tenant.OPT_OUT);
    Tenant old = Tenant.create(cluster, "old");

    int port = Ports.free();
    Program proxy =
        cluster
            .kubectl("proxy", "--port", port)
            .env("KUBECONFIG", cluster.kubeconfigOf("moorgate", "moorgate"));
    try (Daemon link = proxy.start("kubectl-proxy").awaitPort(port);
        Replica moorgate =
            Site.inCluster(Cluster.kubeconfigOfProxy(folder, port), "moorgate").serve()) {
      leaver.abandoned();
      assertThat(moorgate.login(revoked)).isEqualTo(401);
      String login = old.served().login();

      link.kill();
      await().until(() -> moorgate.metric("moorgate_watch_age_seconds{watch=\"namespaces\"}") >= 3);
      assertThat(moorgate.login(login)).isEqualTo(200);
      assertThat(moorgate.gate(login, "GET", "/v2/app/manifests/1")).isEqualTo(200);
      assertThat(moorgate.login(revoked)).isEqualTo(401);
      old.secret().delete();
      Tenant unseen = Tenant.create(cluster, "unseen");
      try (Daemon unused = proxy.start("kubectl-proxy").awaitPort(port)) {
        assertThat(moorgate.login(unseen.served().login())).isEqualTo(200);
        assertThat(moorgate.login(old.served().login())).isEqualTo(200);
      }
    }
  }

  @Test
  void aCredentialIsRenewedInPlaceWithAnOverlapAndThenExpires() {
    cluster.configure("moorgate", Tenant.CONFIG + "pullSecrets: {lifetime: 15s}\n");
    try (Replica moorgate = site.serve();
        var store = new ClusterStore(cluster.connect(), "moorgate", Clock.systemUTC())) {
      Tenant tenant = Tenant.create(cluster, "renewed").served();
      String uid = tenant.secret().get().getMetadata().getUid();
      String first = tenant.login();
      await().until(() -> !tenant.login().equals(first));
      assertThat(moorgate.login(first)).isEqualTo(200);

      CredentialFiles.rotate(store, Instant.now(), Duration.ofHours(1));
      await()
          .atMost(Duration.ofSeconds(30))
          .failFast(() -> moorgate.login(tenant.login()) != 200)
          .until(() -> moorgate.login(first) == 401);
      assertThat(tenant.secret().get().getMetadata().getUid()).isEqualTo(uid);
    }
  }
}
