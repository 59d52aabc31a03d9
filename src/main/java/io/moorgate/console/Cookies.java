package io.moorgate.console;

import io.moorgate.oci.Host;
import io.moorgate.web.Reply;
import io.moorgate.web.Request;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * Our cookies. Under TLS their names start with {@code __Host-}, so that no other host can set one.
 * Browsers refuse that on plain loopback, where all ports share cookies, so the port is in the
 * name.
 */
record Cookies(URI console) {
  /** Holds a sealed {@link Ticket}. */
  static final String SESSION = "session";

  /** A random name for the browser, which ties a sign-in to the one that began it. */
  static final String BROWSER = "browser";

  /** Nothing, too, if there are several: one of them was planted. */
  Optional<String> read(Request request, String kind) {
    String start = name(kind) + "=";
    List<String> values =
        request.headers().getAll("Cookie").stream()
            .flatMap(Pattern.compile(";")::splitAsStream)
            .map(String::strip)
            .filter(cookie -> cookie.startsWith(start))
            .map(cookie -> cookie.substring(start.length()))
            .toList();
    return values.size() == 1 ? Optional.of(values.get(0)) : Optional.empty();
  }

  /** Lax, since the provider sends the browser back with a link from its own site. */
  Reply set(Reply reply, String kind, String value, Duration life) {
    return reply.with(
        "Set-Cookie",
        "%s=%s; Max-Age=%d; %s; HttpOnly; SameSite=Lax"
            .formatted(
                name(kind), value, life.toSeconds(), isSecure() ? "Path=/; Secure" : "Path=/ui"));
  }

  private String name(String kind) {
    String port = console.getPort() < 0 ? "" : "-" + console.getPort();
    return (isSecure() ? "__Host-" : "") + "moorgate-" + kind + port;
  }

  private boolean isSecure() {
    return console.getScheme().equals("https");
  }

  /** Whether a session would stay between the browser and us. */
  boolean areSafe() {
    return isSecure() || Host.parse(console.getRawAuthority()).isLoopback();
  }
}
