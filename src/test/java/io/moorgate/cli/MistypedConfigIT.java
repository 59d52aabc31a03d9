package io.moorgate.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.fabric8.kubernetes.api.model.ConfigMapBuilder;
import io.fabric8.mockwebserver.http.MockResponse;
import io.moorgate.testbed.Cluster;
import io.moorgate.testbed.Site;
import io.moorgate.testing.MockCluster;
import java.nio.file.Path;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The packaged program, on an API server in memory whose ConfigMap has had a bad edit. */
class MistypedConfigIT {
  @AutoClose private final MockCluster cluster = new MockCluster();
  private final Site site;

  MistypedConfigIT(@TempDir Path work) {
    cluster.namespace("moorgate");
    cluster.create(
        new ConfigMapBuilder()
            .withNewMetadata()
            .withNamespace("moorgate")
            .withName("moorgate")
            .endMetadata()
            .addToData("moorgate.yaml", "host: registry.test\nrulez: [\n")
            .build());
    Path kubeconfig = Cluster.kubeconfigOfProxy(work, cluster.client.getMasterUrl().getPort());
    site = Site.inCluster(kubeconfig, "moorgate").env("KUBECACHEDIR", work);
  }

  @Test
  void uninstallRunsToItsEnd() {
    assertThat(site.command("uninstall").succeeds()).contains("Secrets: ");
  }

  @Test
  void imageGoesOnToLookForTheRegistry() {
    // kubectl first asks what the server has.
    describe("/api", "{'kind':'APIVersions','versions':['v1']}");
    describe("/apis", "{'kind':'APIGroupList','groups':[]}");
    describe(
        "/api/v1",
        "{'groupVersion':'v1','resources':[{'name':'configmaps','namespaced':true,'kind':'ConfigMap'},"
            + "{'name':'services','namespaced':true,'kind':'Service'}]}");

    assertThat(site.command("image", "list").fails()).contains("has no services/moorgate-registry");
  }

  private void describe(String path, String json) {
    cluster.answer(
        "GET " + path + "(\\?.*)?",
        () ->
            new MockResponse()
                .setResponseCode(200)
                .setHeader("Content-Type", "application/json")
                .setBody(json.replace('\'', '"')));
  }
}
