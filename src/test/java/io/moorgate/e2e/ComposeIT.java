package io.moorgate.e2e;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Program;
import io.moorgate.testbed.Site;
import io.moorgate.text.Json;
import io.moorgate.text.TextFile;
import java.nio.file.Path;
import java.util.List;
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
  void aMirrorIsOnNginxsLoopbackAndGetsOnlyItsOwnLogin(@TempDir Path work) {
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
    JsonNode mirror = project.at("/services/mirror-docker-io");
    JsonNode standby = project.at("/services/standby-docker-io");
    // The bare loader reads neither .env nor the environment, so this shows only the default.
    assertThat(mirror.at("/environment/REGISTRY_PROXY_PASSWORD").textValue()).isEmpty();
    assertThat(printed).containsOnlyOnce("REGISTRY_PROXY_PASSWORD: ${MIRROR_DOCKER_IO_PASSWORD:-}");
    assertThat(mirror.at("/command/2").asText()).isEqualTo("1048576");
    for (JsonNode service : List.of(mirror, standby)) {
      assertThat(service.path("network_mode").asText()).isEqualTo("service:nginx");
      assertThat(service.at("/volumes/0/source").asText()).isEqualTo("mirror-docker-io");
    }
    assertThat(project.at("/configs/run-mirror/content").asText())
        .isEqualTo(TextFile.resource("config/run-mirror.sh").text());
  }

  private static JsonNode load(Path file) {
    return Json.parse(
        Program.of("go", "run", LOADER, "-format", "json", file.toAbsolutePath())
            .succeeds()
            .getBytes(UTF_8));
  }
}
