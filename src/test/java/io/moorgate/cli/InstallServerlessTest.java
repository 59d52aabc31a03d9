package io.moorgate.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.moorgate.testing.Documents;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class InstallServerlessTest {
  private static final String INSTALL =
      "install --serverless --image images.test/m:1 --kube-version 1.36 ";

  private final Shell shell;

  InstallServerlessTest(@TempDir Path directory) {
    shell = new Shell(directory);
  }

  private Documents printed(String options) {
    return Documents.of(shell.run(INSTALL + options).succeeded());
  }

  @Test
  void everyPodOfMoorgatesRunsTheNativeImageIfThereIsOne() {
    String options = "--host a.test";

    assertThat(imagesOf(printed(options))).containsOnly("images.test/m:1").hasSize(4);
    assertThat(imagesOf(printed(options + " --native-image images.test/n:1")))
        .containsOnly("images.test/n:1")
        .hasSize(4);
  }

  @Test
  void withoutServerlessOnlyTheCronJobRunsTheNativeImage() {
    String options = "--host a.test --native-image images.test/n:1";
    var printed =
        Documents.of(shell.run(INSTALL.replace(" --serverless", "") + options).succeeded());

    assertThat(imagesOf(printed))
        .containsExactly("images.test/m:1", "images.test/n:1", "images.test/n:1");
    assertThat(printed.only("CronJob", "moorgate-gc").findValuesAsText("image"))
        .contains("images.test/n:1");
  }

  private static List<String> imagesOf(Documents printed) {
    return printed.all().stream()
        .flatMap(object -> object.findValuesAsText("image").stream())
        .filter(image -> image.startsWith("images.test/"))
        .toList();
  }

  @Test
  void theRealmsHostIsClaimedForTheChosenNamespace() {
    JsonNode claim =
        printed("--host a.test:5443 --namespace images").only("ClusterDomainClaim", "auth.a.test");

    assertThat(claim.at("/spec/namespace").asText()).isEqualTo("images");
    assertThat(claim.path("metadata").has("namespace")).isFalse();
  }

  @ParameterizedTest
  @CsvSource({"https, redirected", "http,"})
  void knativeIsHeldToTlsUnlessTheConfigAsksForPlainHttp(String scheme, String protocol)
      throws IOException {
    Path file = shell.write("mine.yaml", "host: a.test\nurl: " + scheme + "://b.test\n");

    JsonNode mapping = printed("--config " + file).only("DomainMapping", "b.test");

    assertThat(mapping.findPath("networking.knative.dev/http-protocol").textValue())
        .isEqualTo(protocol);
  }

  @ParameterizedTest
  @CsvSource({"--host a.test, true", "--host a.test --no-ingress, false"})
  void knativePublishesTheServiceItselfOnlyWhereNoHostIsMapped(String options, boolean mapped) {
    Documents printed = printed(options);

    assertThat(printed.kinds().contains("DomainMapping")).isEqualTo(mapped);
    assertThat(printed.kinds().contains("ClusterDomainClaim")).isEqualTo(mapped);
    assertThat(printed.only("Service").findPath("networking.knative.dev/visibility").textValue())
        .isEqualTo(mapped ? "cluster-local" : null);
  }
}
