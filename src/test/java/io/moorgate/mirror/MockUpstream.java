package io.moorgate.mirror;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.moorgate.cache.Digest;
import io.moorgate.oci.Descriptor;
import io.moorgate.oci.Manifest;
import io.moorgate.text.Json;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A registry on loopback that notes what it is asked, and misbehaves as a test tells it to. */
final class MockUpstream implements AutoCloseable {
  /** Takes a request over. */
  interface Behaviour {
    void answer(HttpExchange exchange) throws Exception;
  }

  private record Quirk(Pattern requests, Behaviour behaviour) {}

  private final Map<String, byte[]> content = new ConcurrentHashMap<>();
  private final List<Quirk> quirks = new CopyOnWriteArrayList<>();
  private final List<String> requests = new CopyOnWriteArrayList<>();
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final HttpServer server;

  MockUpstream() {
    try {
      server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 200);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    server.setExecutor(threads);
    server.createContext("/", this::dispatch);
    server.start();
  }

  String url() {
    return "http://127.0.0.1:" + server.getAddress().getPort();
  }

  /** Adds a blob, and returns its path below {@code /v2/}. */
  String blob(String repository, byte[] bytes) {
    return put(repository + "/blobs/" + Digest.of(bytes), bytes);
  }

  /** Tags a manifest of these layers, and returns it. */
  byte[] image(String repository, String tag, byte[]... layers) {
    byte[] manifest =
        Manifest.of(
                Descriptor.of(Manifest.OCI_CONFIG, "{}".getBytes(UTF_8)),
                Stream.of(layers).map(layer -> Descriptor.of("layer", layer)).toList(),
                Json.object())
            .bytes();
    Stream.of(layers).forEach(layer -> blob(repository, layer));
    put(repository + "/manifests/" + tag, manifest);
    put(repository + "/manifests/" + Digest.of(manifest), manifest);
    return manifest;
  }

  String put(String path, byte[] bytes) {
    content.put("/v2/" + path, bytes);
    return path;
  }

  void remove(String path) {
    content.remove("/v2/" + path);
  }

  /** For requests in which, as {@code METHOD TARGET}, the pattern is found. The latest counts. */
  void on(String pattern, Behaviour behaviour) {
    quirks.add(0, new Quirk(Pattern.compile(pattern), behaviour));
  }

  void recover() {
    quirks.clear();
  }

  /** Counts requests, written as {@code METHOD TARGET AUTHORIZATION}. */
  long count(String pattern) {
    return requests.stream().filter(Pattern.compile(pattern).asPredicate()).count();
  }

  static String authorization(HttpExchange exchange) {
    return requireNonNullElse(exchange.getRequestHeaders().getFirst("Authorization"), "");
  }

  static Behaviour status(int status, String... headers) {
    return exchange -> send(exchange, status, new byte[0], headers);
  }

  static Behaviour text(String body, String... headers) {
    return exchange -> send(exchange, 200, body.getBytes(UTF_8), headers);
  }

  static void hang(HttpExchange exchange) throws InterruptedException {
    Thread.sleep(60_000);
  }

  static void endless(HttpExchange exchange) throws IOException {
    exchange.sendResponseHeaders(200, exchange.getRequestMethod().equals("HEAD") ? -1 : 0);
    // It ends when the mirror hangs up, and in any case.
    for (int i = 0; i < 4096; i++) {
      exchange.getResponseBody().write(new byte[64 << 10]);
    }
  }

  /** Sends the first half, and the rest once the latch opens. */
  static Behaviour inHalves(byte[] bytes, CountDownLatch goOn) {
    return exchange -> {
      exchange.sendResponseHeaders(200, bytes.length);
      exchange.getResponseBody().write(bytes, 0, bytes.length / 2);
      exchange.getResponseBody().flush();
      goOn.await();
      exchange.getResponseBody().write(bytes, bytes.length / 2, bytes.length - bytes.length / 2);
    };
  }

  static void send(HttpExchange exchange, int status, byte[] body, String... headers)
      throws IOException {
    for (int i = 0; i < headers.length; i += 2) {
      exchange.getResponseHeaders().set(headers[i], headers[i + 1]);
    }
    boolean head = exchange.getRequestMethod().equals("HEAD");
    if (head) {
      exchange.getResponseHeaders().set("Content-Length", Integer.toString(body.length));
    }
    exchange.sendResponseHeaders(status, head || body.length == 0 ? -1 : body.length);
    if (!head) {
      exchange.getResponseBody().write(body);
    }
  }

  /** Answers as a registry should. */
  void serve(HttpExchange exchange) throws IOException {
    String path = exchange.getRequestURI().getPath();
    byte[] bytes = path.equals("/v2/") ? new byte[0] : content.get(path);
    String range = requireNonNullElse(exchange.getRequestHeaders().getFirst("Range"), "");
    if (bytes == null) {
      send(exchange, 404, new byte[0]);
    } else if (path.contains("/manifests/")) {
      send(
          exchange,
          200,
          bytes,
          "Content-Type",
          Manifest.TYPES.get(0),
          "Docker-Content-Digest",
          Digest.of(bytes).toString());
    } else if (range.isEmpty()) {
      send(exchange, 200, bytes);
    } else {
      ByteRange part = ByteRange.parse(range, bytes.length).orElseThrow();
      send(
          exchange,
          206,
          Arrays.copyOfRange(bytes, (int) part.start(), (int) part.end()),
          "Content-Range",
          "bytes %d-%d/%d".formatted(part.start(), part.end() - 1, bytes.length));
    }
  }

  private void dispatch(HttpExchange exchange) throws IOException {
    String request = exchange.getRequestMethod() + " " + exchange.getRequestURI();
    requests.add(request + " " + authorization(exchange));
    try {
      quirks.stream()
          .filter(quirk -> quirk.requests.matcher(request).find())
          .map(Quirk::behaviour)
          .findFirst()
          .orElse(this::serve)
          .answer(exchange);
    } catch (Exception e) {
      // This makes the server drop the connection.
      throw new IOException(e);
    }
    exchange.close();
  }

  @Override
  public void close() {
    server.stop(0);
    threads.shutdownNow();
  }
}
