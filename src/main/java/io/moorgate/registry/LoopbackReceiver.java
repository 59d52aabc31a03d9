package io.moorgate.registry;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.moorgate.identity.Randomness;
import io.moorgate.text.Address;
import io.moorgate.text.Failure;
import io.moorgate.text.Template;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.Map;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.commons.io.input.BoundedInputStream;

/** Takes the one request with which a browser brings a code, on a free port of loopback. */
public final class LoopbackReceiver implements AutoCloseable {
  private static final int MAX_HEAD_BYTES = 32 << 10;
  private static final Duration PATIENCE = Duration.ofSeconds(2);

  private final ServerSocket server = new Address("127.0.0.1", 0).listen("--no-browser");
  private final String state = Randomness.text(32);
  private final Pattern expected =
      Pattern.compile("GET /\\?code=([\\w-]+)&state=" + state + " HTTP/1\\.[01]");

  public int port() {
    return server.getLocalPort();
  }

  /** What the request must repeat, so that no other page or program can end the wait. */
  public String state() {
    return state;
  }

  /** Waits for the code, hands it on, and tells the browser how that went. */
  public <T> T receive(Function<String, T> use) {
    while (!server.isClosed()) {
      try (Socket socket = server.accept()) {
        // Browsers open connections that they never use.
        socket.setSoTimeout((int) PATIENCE.toMillis());
        Matcher request = expected.matcher(firstLineOfHead(socket));
        if (request.matches()) {
          return answer(socket, request.group(1), use);
        }
        send(socket, "404 Not Found", "Nothing is here", "");
      } catch (IOException e) {
        // The browser's real request is still to come.
      }
    }
    throw new Failure("the wait for the browser has ended");
  }

  private static String firstLineOfHead(Socket socket) throws IOException {
    var head =
        BoundedInputStream.builder()
            .setInputStream(socket.getInputStream())
            .setMaxCount(MAX_HEAD_BYTES)
            .get();
    var lines = new BufferedReader(new InputStreamReader(head, US_ASCII));
    String first = requireNonNullElse(lines.readLine(), "");
    // To close with input unread would reset the connection.
    String line = first;
    while (line != null && !line.isEmpty()) {
      line = lines.readLine();
    }
    return first;
  }

  private static <T> T answer(Socket socket, String code, Function<String, T> use) {
    try {
      T result = use.apply(code);
      send(socket, "200 OK", "You are logged in", "Close this tab, and go back to the terminal.");
      return result;
    } catch (Failure e) {
      send(socket, "200 OK", "That did not work", "The terminal says why.");
      throw e;
    }
  }

  private static void send(Socket socket, String status, String title, String text) {
    String page = Template.render("console/loopback.html", Map.of("title", title, "text", text));
    String head =
        "HTTP/1.1 %s\r\nContent-Type: text/html; charset=utf-8\r\nCache-Control: no-store\r\nConnection: close\r\n\r\n";
    try {
      socket.getOutputStream().write((head.formatted(status) + page).getBytes(UTF_8));
    } catch (IOException e) {
      // The tab is closed, which changes nothing.
    }
  }

  @Override
  public void close() {
    Address.release(server);
  }
}
