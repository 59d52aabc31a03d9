package io.moorgate.policy;

import io.moorgate.text.Glob;
import io.moorgate.text.Quote;
import io.moorgate.text.Spelling;
import java.util.List;
import java.util.Locale;

/** Whom a rule is for: {@code anyone}, {@code authenticated}, or a kind and a glob over names. */
public record Subject(Glob pattern) {
  static final String ANYONE = "anyone";
  static final String AUTHENTICATED = "authenticated";

  public static final List<String> KINDS =
      List.of("user", "group", "namespace", "serviceaccount", "oidc");

  public static Subject parse(String text) {
    int colon = text.indexOf(':');
    String kind = (colon < 0 ? text : text.substring(0, colon)).toLowerCase(Locale.ROOT);
    if (colon < 0 && (kind.equals(ANYONE) || kind.equals(AUTHENTICATED))) {
      return new Subject(Glob.parse(kind));
    }
    if (colon < 0) {
      throw new IllegalArgumentException(
          Spelling.unknown("subject", text, List.of(ANYONE, AUTHENTICATED, "user:" + text)));
    }
    if (!KINDS.contains(kind)) {
      throw new IllegalArgumentException(Spelling.unknown("kind of subject", kind, KINDS));
    }
    String name = text.substring(colon + 1).strip();
    if (name.isEmpty()) {
      throw new IllegalArgumentException(Quote.of(text) + " has no name; * stands for every one");
    }
    if (kind.equals("user") && name.contains(":")) {
      throw new IllegalArgumentException(
          Quote.of(text) + " can match no user: a name has no colon");
    }
    if (kind.equals("namespace") && !name.matches("[a-z0-9*-]+")) {
      throw new IllegalArgumentException(
          Quote.of(text) + " can match no namespace: a name is made of a-z, 0-9 and -");
    }
    if (kind.equals("serviceaccount")
        && !name.matches("\\*|[a-z0-9*-]*\\*\\*[a-z0-9*.-]*|[a-z0-9*-]+/[a-z0-9*.-]+")) {
      throw new IllegalArgumentException(
          Quote.of(text) + " can match no ServiceAccount: write NAMESPACE/NAME");
    }
    // Alone, a star means every name, even one with a slash in it.
    return new Subject(Glob.parsePlain(kind + ":" + (name.equals("*") ? "**" : name)));
  }

  /** One of {@link #KINDS}, or the whole word for the two subjects that have no name. */
  public String kind() {
    return pattern.prefix().split(":", 2)[0];
  }

  /** The name or the glob after the colon. */
  public String name() {
    return toString().substring(toString().indexOf(':') + 1);
  }

  boolean isUsers() {
    return List.of("user", "group", AUTHENTICATED).contains(kind());
  }

  /** Whether some of these callers have a value for {@code user}, {@code namespace} or a claim. */
  public boolean mayHave(String variable) {
    if (variable.startsWith("user")) {
      return isUsers() || kind().equals(ANYONE);
    }
    return List.of(ANYONE, "serviceaccount", variable.startsWith("claims") ? "oidc" : "namespace")
        .contains(kind());
  }

  @Override
  public String toString() {
    return pattern.toString();
  }
}
