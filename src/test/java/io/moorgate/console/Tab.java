package io.moorgate.console;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import io.moorgate.testing.Doors;
import io.moorgate.web.Reply;
import io.moorgate.web.Request;
import java.net.URLEncoder;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Pattern;

/** As much of a browser as a form needs: cookies, and the token of the last page. */
final class Tab {
  final Map<String, String> cookies = new TreeMap<>();
  String csrf = "";

  private final Console console;

  Tab(Console console) {
    this.console = console;
  }

  Tab copy() {
    var copy = new Tab(console);
    copy.cookies.putAll(cookies);
    copy.csrf = csrf;
    return copy;
  }

  Reply get(String target) {
    return send("GET", target, "");
  }

  /** Sends a form; {@code fields} are names and values in turn. */
  Reply post(String path, String... fields) {
    var form = new StringBuilder("csrf=" + csrf);
    for (int i = 0; i < fields.length; i += 2) {
      form.append('&')
          .append(fields[i])
          .append('=')
          .append(URLEncoder.encode(fields[i + 1], UTF_8));
    }
    return send("POST", path, form.toString());
  }

  Reply send(String method, String target, String body, String... headers) {
    Request request = Doors.request(method, target, "", headers);
    request.headers().add("Cookie", cookieHeader());
    Reply reply = console.answer(request, body.getBytes(UTF_8)).join();
    Optional.ofNullable(reply.headers().get("Set-Cookie"))
        .map(cookie -> cookie.split("[=;]", 3))
        .ifPresent(parts -> cookies.put(parts[0], parts[1]));
    find("name=\"csrf\" value=\"(\\w+)\"", reply).ifPresent(token -> csrf = token);
    return reply;
  }

  String cookieHeader() {
    return cookies.entrySet().stream().map(Object::toString).collect(joining("; "));
  }

  Reply signIn(String user, String password) {
    get("/ui/login");
    return post("/ui/login", "username", user, "password", password);
  }

  boolean isSignedIn() {
    return get("/ui/access").status() == 200;
  }

  String createToken(String name) {
    return createToken(name, "pull", "");
  }

  String createToken(String name, String action, String repositories) {
    get("/ui/access");
    return find(
            "(mgt_\\w+)",
            post(
                "/ui/tokens",
                "name",
                name,
                "days",
                "90",
                "action",
                action,
                "repositories",
                repositories))
        .orElseThrow();
  }

  static Optional<String> find(String regex, Reply page) {
    return Pattern.compile(regex)
        .matcher(page.body())
        .results()
        .map(match -> match.group(1))
        .findFirst();
  }
}
