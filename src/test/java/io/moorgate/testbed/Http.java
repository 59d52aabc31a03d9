package io.moorgate.testbed;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import io.moorgate.keys.Certificates;
import io.moorgate.keys.Pem;
import io.moorgate.text.Json;
import io.moorgate.text.TextFile;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.time.Duration;
import java.util.Base64;
import java.util.List;

/** HTTP calls for tests. */
public final class Http {
  public static final Http PLAIN = new Http(HttpClient.newBuilder());

  private final HttpClient client;

  private Http(HttpClient.Builder builder) {
    this.client = builder.version(HttpClient.Version.HTTP_1_1).build();
  }

  /** A client that trusts the certificates in this PEM text, and no others. */
  public static Http trusting(String pem) {
    return new Http(
        HttpClient.newBuilder()
            .sslContext(Certificates.trusting(Pem.certificates(new TextFile("ca", pem)))));
  }

  public static String basic(String user, String password) {
    return "Basic " + Base64.getEncoder().encodeToString((user + ":" + password).getBytes(UTF_8));
  }

  public static JsonNode json(HttpResponse<String> response) {
    return Json.parse(response.body().getBytes(UTF_8));
  }

  public HttpResponse<String> get(String url, String... headers) {
    return send("GET", url, "", headers);
  }

  /** Sends a request; {@code headers} are names and values in turn. */
  public HttpResponse<String> send(String method, String url, String body, String... headers) {
    var request =
        HttpRequest.newBuilder(URI.create(url))
            .timeout(Duration.ofSeconds(30))
            .method(
                method, body.isEmpty() ? BodyPublishers.noBody() : BodyPublishers.ofString(body));
    try {
      return client.send(
          (headers.length == 0 ? request : request.headers(headers)).build(),
          BodyHandlers.ofString());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } catch (InterruptedException e) {
      throw new AssertionError(e);
    }
  }

  /** Sends a request line spelled exactly so, and returns the whole response. */
  public static String raw(int port, String requestLine, String... headerLines) {
    return raw(port, requestLine, List.of(headerLines), "");
  }

  /** The same with a body, whose length the caller states. */
  public static String raw(int port, String requestLine, List<String> headerLines, String body) {
    try (var socket = new Socket("localhost", port)) {
      socket.setSoTimeout(30_000);
      var request =
          new StringBuilder(requestLine + " HTTP/1.1\r\nHost: localhost:" + port + "\r\n");
      headerLines.forEach(line -> request.append(line).append("\r\n"));
      socket
          .getOutputStream()
          .write((request + "Connection: close\r\n\r\n" + body).getBytes(ISO_8859_1));
      return new String(socket.getInputStream().readAllBytes(), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The status of a response from {@link #raw}. */
  public static int status(String response) {
    return Integer.parseInt(response.substring(9, 12));
  }
}
