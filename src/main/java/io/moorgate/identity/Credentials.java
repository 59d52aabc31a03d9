package io.moorgate.identity;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.Base64;
import java.util.List;

/** What a caller presents. */
public sealed interface Credentials {
  Credentials NONE = new None();

  /** No credentials. */
  record None() implements Credentials {}

  /** A user name and a password, of whatever kind. */
  record Password(String user, String password) implements Credentials {
    /** The {@code Authorization} header that presents them. */
    public String header() {
      return "Basic " + Base64.getEncoder().encodeToString((user + ":" + password).getBytes(UTF_8));
    }

    @Override
    public String toString() {
      return user;
    }
  }

  /** What claims to be one of our registry tokens. */
  record Bearer(String token) implements Credentials {
    @Override
    public String toString() {
      return "a token";
    }
  }

  /** A header that is none of the above. It never counts as anonymous. */
  record Malformed(String reason) implements Credentials {}

  /** Logged-out podman sends an empty user with an empty password. */
  static Credentials of(String user, String password) {
    return user.isEmpty() && password.isEmpty() ? NONE : new Password(user, password);
  }

  /** Parses the {@code Authorization} headers of a request. */
  static Credentials parse(List<String> headers) {
    if (headers.size() > 1) {
      return new Malformed("more than one Authorization header");
    }
    if (headers.isEmpty() || headers.get(0).isEmpty()) {
      return NONE;
    }
    String header = headers.get(0);
    int space = header.indexOf(' ');
    String scheme = space < 0 ? "" : header.substring(0, space);
    String value = header.substring(space + 1).strip();
    if (scheme.equalsIgnoreCase("Basic")) {
      return basic(value);
    }
    return scheme.equalsIgnoreCase("Bearer")
        ? new Bearer(value)
        : new Malformed("the Authorization header is neither Basic nor Bearer");
  }

  private static Credentials basic(String encoded) {
    String pair;
    try {
      pair =
          UTF_8
              .newDecoder()
              .decode(ByteBuffer.wrap(Base64.getDecoder().decode(encoded)))
              .toString();
    } catch (IllegalArgumentException | CharacterCodingException e) {
      return new Malformed("the Basic credentials are not UTF-8 in base64");
    }
    int colon = pair.indexOf(':');
    return colon < 0
        ? new Malformed("the Basic credentials have no colon")
        : of(pair.substring(0, colon), pair.substring(colon + 1));
  }
}
