package io.moorgate.e2e;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.moorgate.testbed.Daemon;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Distribution;
import io.moorgate.testbed.Http;
import io.moorgate.testbed.Ports;
import io.moorgate.text.Json;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.apache.commons.codec.digest.DigestUtils;

/** A real Distribution with no login, whose own log says what it took each request to be. */
final class WatchedRegistry implements AutoCloseable {
  /** A request, as the registry's router read it. */
  record Routed(String method, String repository, boolean upload) {}

  private final int port = Ports.free();
  private final Daemon daemon;
  private final InputStream log;
  private String unfinishedLine = "";

  WatchedRegistry(Distribution version, Path work) throws IOException {
    Path home = Disk.folder(work, "registry");
    String config =
        """
        version: 0.1
        log: {level: debug, formatter: json, accesslog: {disabled: true}}
        storage: {filesystem: {rootdirectory: "%s"}, delete: {enabled: true}}
        http: {addr: "127.0.0.1:%d"}
        """
            .formatted(home.resolve("images"), port);
    daemon =
        version
            .serve(Disk.write(home.resolve("config.yml"), config))
            .start("watched-registry")
            .awaitPort(port);
    log = Files.newInputStream(daemon.logFile());
  }

  int port() {
    return port;
  }

  static String digestOf(String content) {
    return "sha256:" + DigestUtils.sha256Hex(content);
  }

  void addBlob(String repository, String content) throws IOException {
    var start = Http.PLAIN.send("POST", blobs(repository) + "uploads/", "");
    String place = start.headers().firstValue("Location").orElseThrow();
    var end = Http.PLAIN.send("PUT", place + "&digest=" + digestOf(content), content);
    assertThat(end.statusCode()).isEqualTo(201);
    take();
  }

  void removeBlob(String repository, String digest) throws IOException {
    assertThat(Http.PLAIN.send("DELETE", blobs(repository) + digest, "").statusCode())
        .isEqualTo(202);
    take();
  }

  private String blobs(String repository) {
    return "http://127.0.0.1:" + port + "/v2/" + repository + "/blobs/";
  }

  /** The requests to repositories since the last call. Each is logged before it is answered. */
  List<Routed> take() throws IOException {
    String text = unfinishedLine + new String(log.readAllBytes(), UTF_8);
    int end = text.lastIndexOf('\n') + 1;
    unfinishedLine = text.substring(end);
    return text.substring(0, end)
        .lines()
        .filter(line -> line.contains("\"msg\":\"authorizing request\""))
        .map(line -> Json.parse(line.getBytes(UTF_8)))
        .filter(event -> event.has("vars.name"))
        .map(WatchedRegistry::routed)
        .toList();
  }

  private static Routed routed(JsonNode event) {
    return new Routed(
        event.required("http.request.method").asText(),
        event.required("vars.name").asText(),
        event.has("vars.uuid"));
  }

  @Override
  public void close() throws IOException {
    daemon.close();
    log.close();
  }
}
