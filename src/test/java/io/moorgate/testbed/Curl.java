package io.moorgate.testbed;

import java.nio.file.Path;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** As much of a browser as the console's forms need, where Chromium cannot go. */
public final class Curl {
  private final Supplier<Program> curl;
  private final Path cookies;
  private final String origin;

  /** Takes a command line that runs curl where it reaches this origin. */
  public Curl(Supplier<Program> curl, Path work, String origin) {
    this.curl = curl;
    this.cookies = Disk.folder(work, "curl").resolve("cookies");
    this.origin = origin;
  }

  public String get(String path) {
    return request(path).succeeds();
  }

  /** Sends the form of one page to a path; each field is {@code name=value}. */
  public String submit(String page, String path, String... fields) {
    Program post =
        request(path).with("--data", "csrf=" + find("name=\"csrf\" value=\"(\\w+)\"", get(page)));
    Stream.of(fields).forEach(field -> post.with("--data-urlencode", field));
    return post.succeeds();
  }

  public String signIn(String user) {
    return submit(
        "/ui/login",
        "/ui/login",
        "username=" + user,
        "password=" + Site.passwordOf(user),
        "next=/ui/access");
  }

  public String createToken(String name) {
    return find(
        "(mgt_\\w+)", submit("/ui/access", "/ui/tokens", "name=" + name, "days=1", "action=pull"));
  }

  private Program request(String path) {
    return curl.get()
        .with(
            "--silent",
            "--show-error",
            "--fail-with-body",
            "--location",
            "--cookie",
            cookies,
            "--cookie-jar",
            cookies,
            origin + path);
  }

  private static String find(String regex, String page) {
    return Pattern.compile(regex)
        .matcher(page)
        .results()
        .findFirst()
        .orElseThrow(() -> new AssertionError(page))
        .group(1);
  }
}
