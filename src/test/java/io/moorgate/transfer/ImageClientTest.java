package io.moorgate.transfer;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.moorgate.identity.Credentials;
import io.moorgate.oci.Content;
import io.moorgate.oci.Host;
import io.moorgate.oci.LocalImage;
import io.moorgate.registry.DockerLogins;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A registry that misbehaves in ways that a real one cannot be made to. */
class ImageClientTest {
  private static final byte[] FILE = "0123456789".repeat(100).getBytes(UTF_8);
  private static final LocalImage ARTIFACT =
      LocalImage.ofFile("../evil", new Content.Text(new String(FILE, UTF_8)));

  private interface Handler {
    void handle(HttpExchange exchange) throws IOException;
  }

  @TempDir Path work;
  private final List<HttpServer> servers = new ArrayList<>();
  private final List<String> seen = new CopyOnWriteArrayList<>();

  @AfterEach
  void stop() {
    servers.forEach(server -> server.stop(0));
  }

  private String serve(Handler handler) throws IOException {
    var server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.createContext("/", handler::handle);
    server.start();
    servers.add(server);
    return "http://localhost:" + server.getAddress().getPort();
  }

  private static void reply(HttpExchange exchange, int status, byte[] body) throws IOException {
    exchange.sendResponseHeaders(status, body.length == 0 ? -1 : body.length);
    exchange.getResponseBody().write(body);
    exchange.close();
  }

  /** A registry that wants a password, has the file's manifest, and leaves all else to the test. */
  private ImageClient client(Handler rest) throws IOException {
    return ImageClient.builder()
        .login("alice", "secret")
        .atUrl(
            serve(
                exchange -> {
                  if (!exchange.getRequestHeaders().containsKey("Authorization")) {
                    exchange.getResponseHeaders().add("WWW-Authenticate", "Basic realm=\"r\"");
                    reply(exchange, 401, new byte[0]);
                  } else if (exchange.getRequestURI().getPath().startsWith("/v2/file/manifests/")) {
                    reply(exchange, 200, ARTIFACT.image().root().bytes());
                  } else {
                    rest.handle(exchange);
                  }
                }));
  }

  @Test
  void credentialsFollowNoRedirectToAnotherHost() throws IOException {
    String store =
        serve(
            exchange -> {
              seen.add(String.valueOf(exchange.getRequestHeaders().getFirst("Authorization")));
              reply(exchange, 200, FILE);
            });
    try (ImageClient images =
        client(
            exchange -> {
              exchange.getResponseHeaders().add("Location", store + "/blob");
              reply(exchange, 307, new byte[0]);
            })) {
      images.pull("file", work.resolve("out"), ImageClient.Format.UNPACKED);
    }
    assertThat(work.resolve("out")).hasBinaryContent(FILE);
    assertThat(seen).containsExactly("null");
    assertThat(
            org.slf4j.LoggerFactory.getLogger("org.apache.hc.client5.http.wire").isDebugEnabled())
        .isFalse();
  }

  /** A registry that asks for a password, and notes each one that it gets under this name. */
  private String noting(String name) throws IOException {
    return serve(
        exchange -> {
          var sent = exchange.getRequestHeaders().getOrDefault("Authorization", List.of());
          if (Credentials.parse(sent) instanceof Credentials.Password login) {
            seen.add(name + " gets " + login.password());
            reply(exchange, 200, "{}".getBytes(UTF_8));
          } else {
            exchange.getResponseHeaders().add("WWW-Authenticate", "Basic realm=\"r\"");
            reply(exchange, 401, new byte[0]);
          }
        });
  }

  @Test
  void aBuilderThatIsUsedAgainKeepsAPasswordForItsFirstRegistry() throws IOException {
    String first = noting("first");
    ImageClient.Builder builder = ImageClient.builder().login("alice", "one");
    try (ImageClient atFirst = builder.atUrl(first);
        ImageClient atSecond = builder.atUrl(noting("second"));
        ImageClient atFirstAgain = builder.atUrl(first + "/v2")) {
      atFirst.repositories();
      assertThatThrownBy(atSecond::repositories).hasMessageContaining("check the login");
      atFirstAgain.repositories();
    }
    assertThat(seen).containsExactly("first gets one", "first gets one");
  }

  @Test
  void aLaterLoginDoesNotReachAnEarlierClient() throws IOException {
    ImageClient.Builder builder = ImageClient.builder();
    try (ImageClient first = builder.login("alice", "one").atUrl(noting("first"));
        ImageClient second = builder.login("alice", "two").atUrl(noting("second"))) {
      first.repositories();
      second.repositories();
    }
    assertThat(seen).containsExactly("first gets one", "second gets two");
  }

  @Test
  void aClosedClientSaysSoWhateverItIsAsked() throws IOException {
    ImageClient images = client(exchange -> reply(exchange, 200, FILE));
    images.close();
    images.close();
    List<ThrowingCallable> calls =
        List.of(
            images::repositories,
            () -> images.tags("file"),
            () -> images.delete("file"),
            () -> images.push(work, "file"),
            () -> images.push(new ByteArrayInputStream(FILE), "file"),
            () -> images.pull("file", work.resolve("out"), ImageClient.Format.ARCHIVE),
            () -> images.pull("file", new ByteArrayOutputStream(), ImageClient.Format.ARCHIVE));

    assertThat(calls)
        .allSatisfy(
            call ->
                assertThatThrownBy(call)
                    .isInstanceOf(TransferException.class)
                    .hasMessageEndingWith("the client is closed"));
  }

  @Test
  void closingEndsATransferThatIsUnderWay() throws IOException {
    var images = new AtomicReference<ImageClient>();
    images.set(client(exchange -> images.get().close()));

    assertThatThrownBy(
            () -> images.get().pull("file", work.resolve("out"), ImageClient.Format.ARCHIVE))
        .isInstanceOf(TransferException.class)
        .hasMessageEndingWith("the client is closed");
    assertThat(work).isEmptyDirectory();
  }

  @Test
  void aDownloadThatBreaksOffGoesOnFromThere() throws IOException {
    try (ImageClient images =
        client(
            exchange -> {
              seen.add(String.valueOf(exchange.getRequestHeaders().getFirst("Range")));
              if (seen.size() > 1) {
                reply(exchange, 206, Arrays.copyOfRange(FILE, 400, FILE.length));
                return;
              }
              exchange.sendResponseHeaders(200, FILE.length);
              exchange.getResponseBody().write(FILE, 0, 400);
              exchange.getResponseBody().flush();
              throw new IOException("the connection drops");
            })) {
      images.pull("file", work.resolve("out"), ImageClient.Format.UNPACKED);
    }
    assertThat(work.resolve("out")).hasBinaryContent(FILE);
    assertThat(seen).containsExactly("null", "bytes=400-");
  }

  @Test
  void contentThatDoesNotMatchItsDigestLeavesNothing() throws IOException {
    var out = new ByteArrayOutputStream();
    try (ImageClient images = client(exchange -> reply(exchange, 200, new byte[FILE.length]))) {
      assertThatThrownBy(() -> images.pull("file", work.resolve("out"), ImageClient.Format.ARCHIVE))
          .isInstanceOf(TransferException.class)
          .hasMessageContaining("does not match");
      assertThatThrownBy(() -> images.pull("file", out, ImageClient.Format.UNPACKED))
          .hasMessageContaining("does not match");
      assertThatThrownBy(
              () -> images.pull("file@sha256:" + "0".repeat(64), out, ImageClient.Format.ARCHIVE))
          .hasMessageContaining("the manifest");
    }
    assertThat(work).isEmptyDirectory();
    assertThat(out.size()).isZero();
  }

  @Test
  void aStoredNameCannotLeaveTheFolder() throws IOException {
    try (ImageClient images = client(exchange -> reply(exchange, 200, FILE))) {
      assertThatThrownBy(() -> images.pull("file", work, ImageClient.Format.UNPACKED))
          .hasMessageContaining("name the file");
    }
  }

  @Test
  void aListIsFollowedAcrossPages() throws IOException {
    try (ImageClient images =
        client(
            exchange -> {
              boolean first = exchange.getRequestURI().getQuery() == null;
              if (first) {
                exchange
                    .getResponseHeaders()
                    .add("Link", "</v2/app/tags/list?last=a>; rel=\"next\"");
              }
              reply(
                  exchange, 200, ("{\"tags\":[\"" + (first ? "a" : "b") + "\"]}").getBytes(UTF_8));
            })) {
      assertThat(images.tags("app")).containsExactly("a", "b");
    }
  }

  @Test
  void theCatalogHasOnlyNamesThatCanBeAskedFor() throws IOException {
    byte[] catalog = "{\"repositories\":[\"Acme/web\",\"app\",\"a\\nb\"]}".getBytes(UTF_8);
    try (ImageClient images = client(exchange -> reply(exchange, 200, catalog))) {
      assertThat(images.repositories()).containsExactly("app");
    }
  }

  @Test
  void aTagThatTheRegistryTakesWithAnotherIsPutBack() throws IOException {
    var deleted = new AtomicBoolean();
    try (ImageClient images =
        client(
            exchange -> {
              String request = exchange.getRequestMethod() + " " + exchange.getRequestURI();
              if (request.endsWith("/tags/list")) {
                reply(exchange, 200, "{\"tags\":[\"a\",\"b\"]}".getBytes(UTF_8));
              } else if (request.startsWith("GET")) {
                reply(exchange, deleted.get() ? 404 : 200, ARTIFACT.image().root().bytes());
              } else {
                seen.add(request);
                reply(exchange, deleted.getAndSet(true) ? 201 : 202, new byte[0]);
              }
            })) {
      images.delete("app:a");
    }
    assertThat(seen).containsExactly("DELETE /v2/app/manifests/a", "PUT /v2/app/manifests/b");
  }

  @Test
  void aStoredLoginIsFoundInTheFileOrThroughItsHelper() throws IOException {
    Path helper =
        Files.writeString(
            work.resolve("docker-credential-test"),
            "#!/bin/sh\ncat >/dev/null\necho '{\"Username\":\"kept\",\"Secret\":\"s\"}'");
    assertThat(helper.toFile().setExecutable(true)).isTrue();
    Files.writeString(
        work.resolve("config.json"),
        "{\"auths\":{\"https://a.example/v2/\":{\"auth\":\"dTpwOnE=\"}},\"credHelpers\":{\"b.example\":\"test\"}}");
    var logins =
        new DockerLogins(Map.of("DOCKER_CONFIG", work.toString(), "PATH", work.toString()));
    assertThat(logins.find(Host.parse("a.example"))).contains(new Credentials.Password("u", "p:q"));
    assertThat(logins.find(Host.parse("b.example")))
        .contains(new Credentials.Password("kept", "s"));
    assertThat(logins.find(Host.parse("a.example:5000"))).isEmpty();
  }

  @Test
  void dockerHubsLoginIsFoundUnderEachOfItsNames() {
    for (String key : List.of("https://index.docker.io/v1/", "docker.io")) {
      String json = "{\"auths\":{\"" + key + "\":{\"auth\":\"dTpw\"}}}";
      var logins = new DockerLogins(Map.of("DOCKER_AUTH_CONFIG", json));
      for (String host : List.of("docker.io", "index.docker.io", "registry-1.docker.io")) {
        assertThat(logins.find(Host.parse(host))).contains(new Credentials.Password("u", "p"));
      }
    }
  }
}
