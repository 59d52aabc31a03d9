package io.moorgate.e2e;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.oci.Descriptor;
import io.moorgate.oci.Manifest;
import io.moorgate.testbed.Client;
import io.moorgate.testbed.Daemon;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Distribution;
import io.moorgate.testbed.Http;
import io.moorgate.testbed.Images;
import io.moorgate.testbed.Ports;
import io.moorgate.testbed.Program;
import io.moorgate.testbed.Replica;
import io.moorgate.testbed.Site;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** {@code gc} beside {@code serve --with-registry}, on what each line of Distribution writes. */
@Tag("e2e")
class GcIT {
  @TempDir Path work;
  @AutoClose Replica moorgate;
  Site site;
  Client crane;
  String host;
  String password;

  @ParameterizedTest
  @EnumSource
  void itFreesWhatItSaysAndBreaksNoTaggedImageOrItsSignature(Distribution line) throws IOException {
    serve(line);
    assertThat(site.command("gc").succeeds()).isEqualTo("freed 0 B in 0 blobs\n");
    put("empty", "1", index(""));
    Descriptor image = pushUntagged("nested", 1000);
    Descriptor inner = put("nested", "", index(image.json()));
    put("nested", "1", index(inner.json()));
    Descriptor signature = sign("nested", image, 1001);
    Descriptor pinned = pushUntagged("team/app", 2_000_000);
    Descriptor pinnedSignature = sign("team/app", pinned, 1002);
    push("team/app:old", 3_000_000);
    site.command("image", "delete", "team/app:old", "--prune").succeeds();

    long before = bytesInBlobs();
    assertThat(site.command("gc", "--dry-run").succeeds()).startsWith("would free 3.0 MB in ");
    assertThat(bytesInBlobs()).isEqualTo(before);
    assertThat(site.command("gc").succeeds()).startsWith("freed 3.0 MB in ");
    assertThat(before - bytesInBlobs()).isBetween(3_000_000L, 3_050_000L);
    crane.pull(host + "/team/app@" + pinned.digest()).succeeds();

    assertThat(site.command("gc", "--untagged").succeeds())
        .contains("deleted team/app@" + pinned.digest(), "freed 2.0 MB in ")
        .contains("deleted team/app@" + pinnedSignature.digest());
    assertThat(bytesInBlobs()).isLessThan(20_000);
    assertThat(manifest("team/app", pinned.digest()).statusCode()).isEqualTo(404);
    assertThat(manifest("empty", "1").statusCode()).isEqualTo(200);
    for (String name : List.of("nested:1", "nested@" + signature.digest())) {
      crane.pull(host + "/" + name).with("--format=oci").succeeds();
    }
    assertThat(site.command("gc", "--untagged").succeeds()).isEqualTo("freed 0 B in 0 blobs\n");
    push("team/app:again", 2_000_000);
    crane.pull(host + "/team/app:again").succeeds();
  }

  @ParameterizedTest
  @EnumSource(names = "V3")
  void meanwhilePullsGoOnAndAPushIsToldWhyNotUntilTheCollectorDies(Distribution line) {
    serve(line);
    push("app:1", 1000);
    pushUntagged("app", 2000);
    Path links = work.resolve("data/registry/images/docker/registry/v2/repositories/app/_layers");

    try (Daemon collector = site.command("gc", "--untagged").start("gc")) {
      collector.awaitThat(
          () -> !Program.of("find", links, "-name", "*.aside").succeeds().isEmpty());
      Program.of("sh", "-c", "kill -STOP $0", collector.process().pid()).succeeds();

      crane.pull(host + "/app:1").succeeds();
      assertThat(crane.push(Images.random(work, 3000), host + "/app:2").fails())
          .contains("read-only while garbage is collected");
      assertThat(site.command("gc").fails()).contains("another collection is running");
      collector.kill();
    }

    push("app:2", 2000);
    site.command("gc", "--untagged").succeeds();
    crane.pull(host + "/app:2").succeeds();
  }

  private void serve(Distribution line) {
    int port = Ports.free();
    host = "localhost:" + port;
    site = Site.inDirectory(work.resolve("data"));
    moorgate =
        site.env("PATH", line.firstOnPath(work))
            .serve(Ports.free(), "--with-registry", "--registry-listen", port);
    password = Disk.read(work.resolve("data/admin-password"));
    crane = new Client(Client.Kind.CRANE, work).as("admin", password, host);
  }

  private void push(String name, int bytes) {
    crane.push(Images.random(work, bytes), host + "/" + name).succeeds();
  }

  private Descriptor pushUntagged(String repository, int bytes) {
    push(repository + ":gone", bytes);
    var image = new Manifest(manifest(repository, "gone").body().getBytes(UTF_8));
    site.command("image", "delete", repository + ":gone").succeeds();
    return image.descriptor();
  }

  /** A manifest with a layer of its own, which only its subject leads to. */
  private Descriptor sign(String repository, Descriptor subject, int bytes) {
    String plain = manifest(repository, pushUntagged(repository, bytes).digest()).body();
    return put(repository, "", "{\"subject\":" + subject.json() + "," + plain.substring(1));
  }

  private static String index(Object entry) {
    return "{\"schemaVersion\":2,\"mediaType\":\"%s\",\"manifests\":[%s]}"
        .formatted(Manifest.OCI_INDEX, entry);
  }

  private Descriptor put(String repository, String tag, String json) {
    Descriptor descriptor = new Manifest(json.getBytes(UTF_8)).descriptor();
    String reference = tag.isEmpty() ? descriptor.digest() : tag;
    var answer = call("PUT", repository, reference, json, "Content-Type", descriptor.mediaType());
    assertThat(answer.statusCode()).as(answer.body()).isEqualTo(201);
    return descriptor;
  }

  private HttpResponse<String> manifest(String repository, String reference) {
    return call("GET", repository, reference, "", "Accept", String.join(",", Manifest.TYPES));
  }

  private HttpResponse<String> call(
      String method,
      String repository,
      String reference,
      String body,
      String header,
      String value) {
    var token =
        Http.PLAIN.get(
            moorgate.url("/token?scope=repository:" + repository + ":pull,push"),
            "Authorization",
            Http.basic("admin", password));
    String bearer = "Bearer " + Http.json(token).path("token").asText();
    String url = "http://%s/v2/%s/manifests/%s".formatted(host, repository, reference);
    return Http.PLAIN.send(method, url, body, header, value, "Authorization", bearer);
  }

  private long bytesInBlobs() throws IOException {
    try (Stream<Path> files =
        Files.walk(work.resolve("data/registry/images/docker/registry/v2/blobs"))) {
      return files.filter(Files::isRegularFile).mapToLong(file -> file.toFile().length()).sum();
    }
  }
}
