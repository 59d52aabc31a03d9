package io.moorgate.policy;

import io.moorgate.identity.Identity;
import io.moorgate.text.Glob;
import io.moorgate.text.Quote;
import io.moorgate.text.Spelling;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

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

  static Subject user(String name) {
    return new Subject(Glob.literal("user:" + name));
  }

  /** As a person writes it. */
  String written() {
    return name().equals("**") ? kind() + ":*" : toString();
  }

  /** Whether it matches one of the names that a caller goes by. */
  boolean isFor(List<String> names) {
    return names.stream().anyMatch(pattern::matches);
  }

  /** Whether it is a name, and no pattern. */
  boolean isOne() {
    return KINDS.contains(kind()) && pattern.prefix().equals(toString());
  }

  /** The one user or namespace that it names. */
  Optional<Identity> asOne() {
    if (isOne() && kind().equals("namespace")) {
      return Optional.of(new Identity.Namespace(name()));
    }
    return isOne() && kind().equals("user") && Identity.User.isValidName(name())
        ? Optional.of(new Identity.User(name()))
        : Optional.empty();
  }

  /** Whether it surely holds every caller that the other does. */
  boolean covers(Subject other) {
    return kind().equals(ANYONE)
        || (kind().equals(AUTHENTICATED) && other.isUsers())
        || (toString().equals("user:**") && other.isUsers())
        || pattern.covers(other.pattern);
  }

  /**
   * These patterns as its callers see them: filled in, if it is one, and less those that none can
   * match.
   */
  List<Glob> reading(List<Glob> globs) {
    return asOne()
        .map(caller -> Permission.filled(globs, Rule.variablesOf(caller)))
        .orElseGet(
            () ->
                globs.stream()
                    .filter(glob -> glob.variables().stream().allMatch(this::mayHave))
                    .toList());
  }

  /** The patterns for those of its ServiceAccounts that are in one namespace. */
  List<String> accountsIn(String namespace) {
    String start = "serviceaccount:" + namespace + "/";
    String whole = toString();
    List<String> found = new ArrayList<>();
    // The slash is its own, or one of its ** holds it.
    for (int at = 0; at < whole.length(); at++) {
      boolean crossing = whole.startsWith("**", at);
      if ((crossing || whole.charAt(at) == '/')
          && Glob.parsePlain(whole.substring(0, at + (crossing ? 2 : 1))).matches(start)) {
        found.add(start + whole.substring(at + 1).replaceAll("\\*+", "*"));
      }
    }
    return found;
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
