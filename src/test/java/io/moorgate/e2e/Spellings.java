package io.moorgate.e2e;

import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.Stream;

/** Generates requests to a registry: ordinary ones, respelled in up to three ways. */
final class Spellings {
  /** Most hold a word of the routes. */
  static final List<String> REPOSITORIES =
      List.of(
          "a",
          "b",
          "a/b",
          "a/blobs",
          "a/blobs/uploads",
          "a/manifests",
          "a/manifests/1",
          "a/tags",
          "a/tags/list",
          "blobs/uploads",
          "v2/a");

  private static final List<String> MIRRORED =
      List.of("docker.io/a", "docker.io/a/b", "docker.io/a/manifests", "library/a", "dockerxio/a");
  private static final String ABSENT = "sha256:" + "0".repeat(64);
  private static final String BOUNDARY = "part";

  /** A request, with one character for each byte. */
  record Request(String method, String target, List<String> headers, String body) {}

  private final Random random;
  private final Function<String, String> blobOf;

  /**
   * Starts a sequence.
   *
   * @param blobOf the digest of a blob that only this one of the {@link #REPOSITORIES} has
   */
  Spellings(long seed, Function<String, String> blobOf) {
    this.random = new Random(seed);
    this.blobOf = blobOf;
  }

  Request next() {
    Request plain = chance(3) ? mount() : other();
    String target = plain.target;
    for (int i = random.nextInt(4); i > 0; i--) {
      target = chance(3) ? withParameter(target) : respell(target);
    }
    List<String> headers = new ArrayList<>(plain.headers);
    if (chance(4)) {
      String decoy = "/v2/" + name() + "/tags/list";
      headers.add(
          any(
              "X-Original-URI: " + decoy,
              "X-Original-URL: http://localhost" + decoy,
              "X-Forwarded-Uri: " + decoy,
              "X-Forwarded-Prefix: /v2/" + name(),
              "X-Original-Method: GET",
              "X-HTTP-Method-Override: DELETE"));
    }
    String method =
        chance(8)
            ? any("GET", "HEAD", "PUT", "POST", "PATCH", "DELETE", "OPTIONS", "MOVE", "get")
            : plain.method;
    String origin = chance(8) ? any("http://localhost", "HTTP://localhost:1", "a://b") : "";
    return new Request(method, origin + target, headers, plain.body);
  }

  private Request other() {
    String route =
        any(
            "GET tags/list",
            "GET manifests/1",
            "HEAD manifests/" + ABSENT,
            "PUT manifests/1",
            "DELETE manifests/" + ABSENT,
            "GET blobs/" + ABSENT,
            "DELETE blobs/" + ABSENT,
            "GET referrers/" + ABSENT,
            "PATCH blobs/uploads/" + any("1", "list", "uploads"),
            "DELETE blobs/uploads/1");
    String[] words = route.split(" ", 2);
    return chance(20)
        ? new Request("GET", any("/v2/", "/v2/_catalog"), List.of(), "")
        : new Request(words[0], "/v2/" + name() + "/" + words[1], List.of(), "");
  }

  /** Asks for a blob of one repository, and names that one in some way, beside a decoy or not. */
  private Request mount() {
    String source = any(REPOSITORIES);
    String path = "/v2/" + name() + "/blobs/uploads/?mount=" + blobOf.apply(source);
    String decoy = "from=" + any("", any(REPOSITORIES));
    if (chance(4)) {
      boolean parts = chance(3);
      String type =
          parts
              ? "multipart/form-data; boundary=" + BOUNDARY
              : "application/x-www-form-urlencoded" + any("", "; charset=utf-8");
      String header = "Content-Type: " + any(type, type.replace("form", "FORM"), "\t" + type);
      return new Request(
          "POST",
          path + any("", "&" + decoy),
          chance(3) ? List.of(header, "Content-Type: text/plain") : List.of(header),
          parts ? multipart(source) : "from=" + source);
    }
    String from = any("from", "from", escape("from"), "FROM") + "=" + any(source, escape(source));
    String between = any("&", "&", "&", "&&", ";", "#", "%26", "?");
    String query = any(from, from + between + decoy, decoy + between + from);
    return new Request("POST", path + "&" + query, List.of(), "");
  }

  private static String multipart(String source) {
    return Stream.of(
            "--" + BOUNDARY,
            "Content-Disposition: form-data; name=\"from\"",
            "",
            source,
            "--" + BOUNDARY + "--")
        .collect(joining("\r\n", "", "\r\n"));
  }

  private String withParameter(String target) {
    return target
        + (target.contains("?") ? any("&", "&", ";", "?") : "?")
        + any(
            "ns=docker.io",
            "ns=" + escape("docker.io"),
            "ns=localhost",
            "n=1",
            "from=" + name(),
            "name=" + name(),
            "x=/v2/" + name() + "/manifests/1");
  }

  private String respell(String target) {
    int at = random.nextInt(target.length());
    int slash = Math.max(0, target.lastIndexOf('/', at));
    String elsewhere = any("..", "%2e%2e", ".%2E", "..;") + any("/", "%2f") + name();
    return switch (random.nextInt(7)) {
      case 0 -> escape(target);
      case 1 -> splice(target, at, 1, target.substring(at, at + 1).toUpperCase(Locale.ROOT));
      case 2 -> splice(target, slash, 1, any("//", "/./", "%2f", "%2F", "%252f", "\\", ";a/"));
      case 3 -> splice(target, slash, 0, "/" + elsewhere);
      case 4 -> splice(target, at, 0, any("%00", "%0a", "%20", "%3f", "%23", "?", "#", "\u00e9"));
      case 5 -> any("/token/..", "/_moorgate/..", "/v2/" + name() + "/../..", "/") + target;
      default -> target + any("/", "/.", "#", "#/../" + elsewhere, "/" + elsewhere + "/tags/list");
    };
  }

  private String escape(String text) {
    int at = random.nextInt(text.length());
    return splice(text, at, 1, "%" + HexFormat.of().toHexDigits((byte) text.charAt(at)));
  }

  private static String splice(String text, int at, int length, String replacement) {
    return text.substring(0, at) + replacement + text.substring(at + length);
  }

  private String name() {
    return any(chance(5) ? MIRRORED : REPOSITORIES);
  }

  private boolean chance(int oneIn) {
    return random.nextInt(oneIn) == 0;
  }

  private String any(String... choices) {
    return any(List.of(choices));
  }

  private String any(List<String> choices) {
    return choices.get(random.nextInt(choices.size()));
  }
}
