package io.moorgate.login;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.moorgate.text.Json;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import org.jose4j.jwk.EcJwkGenerator;
import org.jose4j.jwk.JsonWebKeySet;
import org.jose4j.jwk.PublicJsonWebKey;
import org.jose4j.jws.JsonWebSignature;
import org.jose4j.keys.EllipticCurves;
import org.jose4j.lang.JoseException;

/** An OIDC provider on loopback, which a test can break. */
public final class FakeProvider implements AutoCloseable {
  public final List<String> requests = new CopyOnWriteArrayList<>();
  public volatile PublicJsonWebKey key = newKey("first");
  volatile int status = 200;

  /** Each answer waits for this. */
  volatile CompletableFuture<?> ready = CompletableFuture.completedFuture(true);

  public final ObjectNode document = Json.object();

  /** By path. Any other gets the document. */
  public final Map<String, JsonNode> answers = new ConcurrentHashMap<>();

  private final HttpServer server;

  public FakeProvider() {
    try {
      server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    document.put("issuer", issuer()).put("jwks_uri", issuer() + "/keys");
    server.createContext("/", this::answer);
    server.start();
  }

  public String issuer() {
    return "http://localhost:" + server.getAddress().getPort();
  }

  String keySet() {
    return new JsonWebKeySet(key).toJson();
  }

  public static PublicJsonWebKey newKey(String id) {
    try {
      PublicJsonWebKey key = EcJwkGenerator.generateJwk(EllipticCurves.P256);
      key.setKeyId(id);
      return key;
    } catch (JoseException e) {
      throw new AssertionError(e);
    }
  }

  public String sign(JsonNode claims) {
    return sign(claims, unchanged -> {});
  }

  public String sign(JsonNode claims, Consumer<JsonWebSignature> change) {
    var token = new JsonWebSignature();
    token.setPayload(claims.toString());
    token.setAlgorithmHeaderValue("ES256");
    token.setKeyIdHeaderValue(key.getKeyId());
    token.setKey(key.getPrivateKey());
    change.accept(token);
    try {
      return token.getCompactSerialization();
    } catch (JoseException e) {
      throw new AssertionError(e);
    }
  }

  private void answer(HttpExchange exchange) throws IOException {
    try (exchange) {
      String path = exchange.getRequestURI().getPath();
      requests.add(path);
      ready.join();
      byte[] body =
          (path.equals("/keys") ? keySet() : answers.getOrDefault(path, document).toString())
              .getBytes(UTF_8);
      exchange.getResponseHeaders().add("Location", issuer() + "/moved");
      exchange.getResponseHeaders().add("Connection", "close");
      exchange.sendResponseHeaders(status, body.length);
      exchange.getResponseBody().write(body);
    }
  }

  @Override
  public void close() {
    ready.cancel(false);
    server.stop(0);
  }
}
