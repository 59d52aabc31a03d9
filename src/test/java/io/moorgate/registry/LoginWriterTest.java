package io.moorgate.registry;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import io.moorgate.identity.Credentials;
import io.moorgate.oci.Host;
import io.moorgate.testbed.Disk;
import io.moorgate.text.Failure;
import io.moorgate.text.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LoginWriterTest {
  private static final Host HOST = Host.parse("registry.example.com");
  private static final Credentials.Password LOGIN = new Credentials.Password("alice", "new");
  private static final String STALE =
      "{\"auths\": {\"https://registry.example.com/v2/\": {\"auth\": \"YTpi\"}, \"other\": {\"auth\": \"YTpi\"}}, \"psFormat\": \"x\"}";

  @TempDir Path home;

  @Test
  void everyProgramsOwnFileLosesItsOldLoginAndKeepsAllElse() {
    List<Path> files =
        Stream.of(".docker/config.json", "run/containers/auth.json", "helm/registry/config.json")
            .map(home::resolve)
            .toList();
    files.forEach(file -> Disk.write(file, "\uFEFF" + STALE + "\r\n"));

    assertThat(writer().store(HOST, LOGIN)).isEqualTo(files.stream().map(Path::toString).toList());

    for (Path file : files) {
      assertThat(json(file).path("auths").fieldNames())
          .toIterable()
          .containsExactly("other", HOST.toString());
      assertThat(json(file).path("psFormat").asText()).isEqualTo("x");
      assertThat(new DockerLogins(Map.of("REGISTRY_AUTH_FILE", file.toString())).find(HOST))
          .contains(LOGIN);
    }
  }

  @Test
  void aNewFileIsPrivateAndTheOnlyOneWithoutPodman() throws IOException {
    Path docker = home.resolve(".docker/config.json");

    assertThat(writer().store(HOST, LOGIN)).containsExactly(docker.toString());
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(docker)))
        .isEqualTo("rw-------");
  }

  @Test
  void withAStoreNoFileHoldsThePasswordAndPodmanIsSentToIt() {
    Path docker = Disk.write(home.resolve(".docker/config.json"), "{\"credsStore\": \"vault\"}");
    Path podman = Disk.write(home.resolve("run/containers/auth.json"), STALE);
    Path helper =
        Disk.write(
            home.resolve("bin/docker-credential-vault"),
            "#!/bin/sh\n[ \"$1\" = store ] && cat >\"$0.kept\"\n");
    assertThat(helper.toFile().setExecutable(true)).isTrue();

    assertThat(writer().store(HOST, LOGIN)).containsExactly("docker-credential-vault");

    assertThat(json(Path.of(helper + ".kept")).toString())
        .isEqualTo(
            "{\"ServerURL\":\"registry.example.com\",\"Username\":\"alice\",\"Secret\":\"new\"}");
    assertThat(json(podman).path("credHelpers").path(HOST.toString()).asText()).isEqualTo("vault");
    assertThat(List.of(docker, podman))
        .allMatch(file -> json(file).path("auths").get(HOST.toString()).isEmpty());
  }

  @Test
  void aMissingHelperOrADamagedFileChangesNothing() {
    for (String text : List.of("{\"credsStore\": \"gone\"}", "{\"auths\":", "[]")) {
      Path docker = Disk.write(home.resolve(".docker/config.json"), text);

      assertThatThrownBy(() -> writer().store(HOST, LOGIN)).isInstanceOf(Failure.class);
      assertThat(docker).hasContent(text);
    }
  }

  private LoginWriter writer() {
    return new LoginWriter(
        Map.of(
            "HOME",
            home.toString(),
            "XDG_RUNTIME_DIR",
            home + "/run",
            "HELM_CONFIG_HOME",
            home + "/helm",
            "PATH",
            home + "/bin"));
  }

  private static JsonNode json(Path file) {
    return Json.parse(Disk.read(file).getBytes(UTF_8));
  }
}
