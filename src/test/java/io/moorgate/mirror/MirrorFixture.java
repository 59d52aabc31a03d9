package io.moorgate.mirror;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.moorgate.cache.CacheDirectory;
import io.moorgate.cache.Digest;
import io.moorgate.testing.Doors;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpServer;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** The mirrors on a port, in this process, with a mock upstream as {@code up.example}. */
@Timeout(60)
abstract class MirrorFixture {
  static final String UP = "up.example/";
  private static final String RULES =
      """
      rules:
        - {subjects: [anyone], actions: [pull], repositories: ["**"], except: ["*/secret/**"]}
        - {subjects: ["user:admin"], actions: [pull, push, delete], repositories: ["**"]}
      """;
  private static Vertx vertx;
  private static HttpClient client;

  @TempDir Path work;
  final MockUpstream upstream = new MockUpstream();
  final Doors doors = new Doors("");
  final Map<String, String> environment = new HashMap<>();
  Patience patience = new Patience(Duration.ofSeconds(20), Duration.ofSeconds(20));
  private SimpleMeterRegistry metrics;
  private CacheDirectory directory;
  private MirrorServer mirrors;
  private HttpServer server;

  @BeforeAll
  static void startVertx() {
    vertx = Vertx.vertx();
    client = HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
  }

  @AfterAll
  static void stopVertx() {
    vertx.close();
  }

  @BeforeEach
  void start() {
    environment.put("DOCKER_CONFIG", work.toString());
    configure("");
    open();
  }

  private void open() {
    metrics = new SimpleMeterRegistry();
    directory = CacheDirectory.open(work.resolve("cache"), doors.clock);
    var context =
        new MirrorContext(
            directory, new LoginSources(Optional.of(work), environment), patience, doors.clock);
    mirrors =
        new MirrorServer(
            () -> doors.state().config(), doors.gate::checkForMirror, context, metrics);
    server =
        vertx
            .createHttpServer()
            .requestHandler(mirrors::handle)
            .listen(0, "127.0.0.1")
            .toCompletionStage()
            .toCompletableFuture()
            .join();
  }

  private void shut() {
    server.close();
    mirrors.close();
    // A fill may still be storing what its client already has.
    eventually(
        () ->
            Thread.getAllStackTraces().keySet().stream()
                .noneMatch(thread -> thread.getName().matches("moorgate-(fill|lookup|cache)-.*")));
    directory.close();
  }

  void restart() {
    shut();
    open();
  }

  @AfterEach
  void stop() {
    shut();
    upstream.close();
  }

  /** Gives the mirror these further settings, and adds these entries beside it. */
  void configure(String settings, String... others) {
    doors.configure(
        RULES
            + "mirrors: {up.example: {url: '%s', %s}, %s}"
                .formatted(upstream.url(), settings, String.join(", ", others)));
  }

  static byte[] random(int size) {
    var bytes = new byte[size];
    new Random(size).nextBytes(bytes);
    return bytes;
  }

  HttpResponse<byte[]> get(String path, String... headers) {
    return send("GET", path, headers);
  }

  HttpResponse<byte[]> send(String method, String path, String... headers) {
    return client
        .sendAsync(request(method, path, headers), HttpResponse.BodyHandlers.ofByteArray())
        .join();
  }

  /** Returns once the answer has begun. */
  InputStream stream(String path, String... headers) {
    return client
        .sendAsync(request("GET", path, headers), HttpResponse.BodyHandlers.ofInputStream())
        .join()
        .body();
  }

  /** Does not wait for the answer. */
  void ask(String path) {
    var unused = client.sendAsync(request("GET", path), HttpResponse.BodyHandlers.discarding());
  }

  private HttpRequest request(String method, String path, String... headers) {
    var request =
        HttpRequest.newBuilder(
                URI.create("http://127.0.0.1:" + server.actualPort() + "/v2/" + path))
            .method(method, HttpRequest.BodyPublishers.noBody());
    return (headers.length == 0 ? request : request.headers(headers)).build();
  }

  /** The status and the body, as text. */
  String answer(String path, String... headers) {
    HttpResponse<byte[]> response = get(path, headers);
    return response.statusCode() + " " + new String(response.body(), UTF_8);
  }

  static String header(HttpResponse<?> response, String name) {
    return response.headers().firstValue(name).orElse("");
  }

  /** Pulls a blob, and waits until it has its place in the cache. */
  String cache(String repository, byte[] blob) {
    String path = UP + upstream.blob(repository, blob);
    assertThat(Digest.of(get(path).body())).isEqualTo(Digest.of(blob));
    eventually(() -> isStored(blob) && files("incoming").isEmpty() && isLinked(path));
    return path;
  }

  private boolean isLinked(String path) {
    String name = Digest.of(path.substring(UP.length()).getBytes(UTF_8)).hex();
    return files("names").stream().anyMatch(file -> file.endsWith(name));
  }

  boolean isStored(byte[] blob) {
    return files("blobs").stream().anyMatch(file -> file.endsWith(Digest.of(blob).hex()));
  }

  List<Path> files(String folder) {
    try (Stream<Path> all = Files.walk(work.resolve("cache/" + UP + folder))) {
      return all.filter(Files::isRegularFile).toList();
    } catch (NoSuchFileException e) {
      return List.of();
    } catch (IOException | UncheckedIOException vanished) {
      return files(folder);
    }
  }

  static void eventually(Callable<Boolean> condition) {
    await().pollDelay(Duration.ZERO).pollInterval(Duration.ofMillis(5)).until(condition);
  }

  /** Lets time pass, and the expiry run. */
  void pass(Duration time) {
    doors.clock.advance(time);
    mirrors.mirrors().all().forEach(mirror -> mirror.expireIfDue().join());
  }

  boolean isFit() {
    return mirrors.mirrors().all().get(0).isFit().join();
  }

  double metric(String name, String... tags) {
    Meter meter =
        metrics.get("moorgate.mirror." + name).tag("upstream", "up.example").tags(tags).meter();
    return meter.measure().iterator().next().getValue();
  }

  boolean upstreamIs(String state) {
    return metric("upstream.state", "state", state) == 1;
  }
}
