package io.moorgate.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.moorgate.testbed.Cluster;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Program;
import io.moorgate.testbed.Site;
import io.moorgate.testing.Documents;
import io.moorgate.testing.Variant;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** On a real control plane, the default config never takes the place of a stricter one. */
@Tag("e2e")
class KeptConfigIT {
  private static final String HOST = "host: registry.example.com\n";
  private static final String RULES = HOST + "rules: []\n";
  private static final String GUARDS =
      "validatingwebhookconfigurations,mutatingadmissionpolicies,mutatingadmissionpolicybindings";

  @AutoClose static Cluster cluster;

  @BeforeAll
  static void start() {
    cluster = Cluster.controlPlane();
  }

  @ParameterizedTest
  @EnumSource(names = {"DEFAULT", "NO_POLICIES"})
  void rulesOutlastAForgottenFileAnUpgradeAndAReinstall(Variant variant, @TempDir Path work) {
    cluster.apply(
        Program.of(Site.PROGRAM, (Object[]) variant.command().split(" ", -1))
            .with("--config", Disk.write(work.resolve("moorgate.yaml"), RULES))
            .succeeds());
    // The API server takes a moment to load a guard.
    String manifests = Disk.read(variant.folder().resolve("manifests.yaml"));
    Program trial =
        cluster
            .kubectl("apply", "--dry-run=server", "-f", "-", "-o", "jsonpath={.data}")
            .input(Documents.of(manifests).only("ConfigMap").toString());
    await().atMost(Duration.ofMinutes(1)).until(() -> !trial.run().out().contains("# Written by"));
    defaultsLeave(RULES, variant);

    for (String edited : List.of(HOST + "images: {allow: [example.com/*]}\n", RULES)) {
      cluster.configure("moorgate", edited);
      defaultsLeave(edited, variant);
    }

    assertThat(uninstall()).containsPattern("kept \\w+ moorgate-keep-config");
    defaultsLeave(RULES, variant);

    cluster.configure("moorgate", HOST);
    assertThat(config()).isEqualTo(HOST);
    apply(variant).succeeds();
    assertThat(config()).startsWith("# Written by");
    uninstall();
    assertThat(cluster.kubectl("get", GUARDS, "-o", "name").succeeds()).doesNotContain("moorgate");
  }

  private static void defaultsLeave(String config, Variant variant) {
    if (variant == Variant.NO_POLICIES) {
      assertThat(apply(variant).fails()).contains("give moorgate install --config FILE");
    } else {
      apply(variant).succeeds();
    }
    assertThat(config()).isEqualTo(config);
  }

  private static Program apply(Variant variant) {
    return cluster.kubectl("apply", "-k", variant.folder());
  }

  private static String uninstall() {
    return Site.inCluster(cluster.kubeconfig(), "moorgate").command("uninstall").succeeds();
  }

  private static String config() {
    return cluster
        .kubectl("-n", "moorgate", "get", "configmap", "moorgate")
        .with("-o", "jsonpath={.data.moorgate\\.yaml}")
        .succeeds();
  }
}
