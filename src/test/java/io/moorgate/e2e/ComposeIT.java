package io.moorgate.e2e;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Program;
import io.moorgate.testbed.Site;
import io.moorgate.text.Json;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The Compose file, as Compose's own loader reads it: schema, references and variables. */
@Tag("e2e")
class ComposeIT {
  private static final String LOADER = "github.com/compose-spec/compose-go/v2/cmd@v2.9.0";

  @Test
  void nginxKeepsItsVariables() {
    assertThat(load(Path.of("deploy/compose.yaml")).at("/configs/nginx/content").asText())
        .contains("X-Original-URI $request_uri;", "server registry:5000;", "server moorgate:8080;");
  }

  @Test
  void aConfigAndTheCertificateArriveAsTheyWereGiven(@TempDir Path work) {
    String config =
        """
        host: registry.test # $HOME costs $$5
        rules:
          - {subjects: [authenticated], actions: [push], repositories: ["${user}/**"]}
        """;
    String printed =
        Program.of(Site.PROGRAM, "config", "compose")
            .with("--config", Disk.write(work.resolve("moorgate.yaml"), config))
            .with("--tls-cert", "/etc/my certs/#1.crt", "--tls-key", "/etc/key")
            .succeeds();
    JsonNode project = load(Disk.write(work.resolve("compose.yaml"), printed));
    assertThat(project.at("/configs/moorgate/content").asText()).isEqualTo(config);
    assertThat(project.at("/secrets/tls.crt/file").asText()).isEqualTo("/etc/my certs/#1.crt");
    assertThat(project.at("/services/nginx/ports/0/published").asText()).isEqualTo("443");
  }

  @Test
  void theMirrorsGetTheirLoginsAndNeitherTheStateNorTheRegistry(@TempDir Path work) {
    String config =
        """
        host: localhost:5000
        url: http://localhost:5000
        mirrors: {docker.io: {maxSize: 1Gi}, quay.io: {}}
        """;
    String printed =
        Program.of(Site.PROGRAM, "config", "compose")
            .with("--config", Disk.write(work.resolve("moorgate.yaml"), config))
            .succeeds();
    JsonNode project = load(Disk.write(work.resolve("compose.yaml"), printed));
    JsonNode mirror = project.at("/services/mirror");
    // The bare loader reads neither .env nor the environment, so this shows only the default.
    assertThat(mirror.at("/environment/MIRROR_QUAY_IO_PASSWORD").textValue()).isEmpty();
    assertThat(printed).containsOnlyOnce(": ${MIRROR_DOCKER_IO_PASSWORD:-}");
    assertThat(mirror.path("volumes").findValuesAsText("source")).containsExactly("cache");
    assertThat(mirror.path("networks").fieldNames()).toIterable().containsExactly("front");
    assertThat(project.at("/configs/nginx/content").asText()).contains("server mirror:8080;");
  }

  private static JsonNode load(Path file) {
    return Json.parse(
        Program.of("go", "run", LOADER, "-format", "json", file.toAbsolutePath())
            .succeeds()
            .getBytes(UTF_8));
  }
}
