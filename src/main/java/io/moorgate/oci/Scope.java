package io.moorgate.oci;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import io.moorgate.text.Quote;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Actions on one resource, as the token protocol names them.
 *
 * @param type {@code repository}, {@code registry} or {@code app}
 * @param resourceClass the {@code class} of {@code type(class)}, or empty
 * @param name a repository's name, or that of the catalog
 */
public record Scope(String type, String resourceClass, String name, Set<Action> actions) {
  /** regsync asks again for each repository that it has seen. More would not fit in a request. */
  public static final int MAX_PER_REQUEST = 1000;

  public static final Scope CATALOG = new Scope("registry", "", "catalog", Set.of(Action.CATALOG));

  private static final String REPOSITORY = "repository";
  private static final Pattern APP = Pattern.compile("[a-z0-9][a-z0-9._-]{0,62}");
  private static final Pattern FORM =
      Pattern.compile("([a-z0-9]++)(?:\\(([a-z0-9]{1,32})\\))?:(.*):([a-zA-Z_*,]*+)");

  public Scope {
    var ordered = EnumSet.noneOf(Action.class);
    ordered.addAll(actions);
    actions = Collections.unmodifiableSet(ordered);
  }

  public static Scope of(Repository repository, Action... actions) {
    return new Scope(REPOSITORY, "", repository.name(), Set.of(actions));
  }

  /** The use of a web application. No token ever carries it. */
  public static Scope ofApp(String name) {
    if (!APP.matcher(name).matches()) {
      throw new IllegalArgumentException(
          Quote.of(name) + " is not an application's name: up to 63 of a-z, 0-9 and . _ -");
    }
    return new Scope("app", "", name, Set.of(Action.OPEN));
  }

  /**
   * Parses {@code scope} parameters, each a list separated by spaces, and merges duplicates. Types
   * and actions that no rule could grant are left out, since a client may ask for more than it
   * needs.
   */
  public static List<Scope> parseAll(List<String> parameters) {
    Map<Scope, Set<Action>> merged = new LinkedHashMap<>();
    int count = 0;
    for (String parameter : parameters) {
      for (String text : parameter.split(" ", -1)) {
        if (text.isEmpty()) {
          continue;
        }
        if (++count > MAX_PER_REQUEST) {
          throw new IllegalArgumentException("more than " + MAX_PER_REQUEST + " scopes");
        }
        parse(text)
            .ifPresent(
                scope ->
                    merged
                        .computeIfAbsent(scope.with(Set.of()), key -> EnumSet.noneOf(Action.class))
                        .addAll(scope.actions));
      }
    }
    List<Scope> scopes = new ArrayList<>(merged.size());
    merged.forEach((resource, actions) -> scopes.add(resource.with(actions)));
    return scopes;
  }

  private static Optional<Scope> parse(String text) {
    Matcher parts = FORM.matcher(text);
    if (!parts.matches()) {
      throw new IllegalArgumentException(Quote.of(text) + " is not a scope: type:name:actions");
    }
    return fromWire(
        parts.group(1),
        requireNonNullElse(parts.group(2), ""),
        parts.group(3),
        List.of(parts.group(4).split(",", -1)));
  }

  /** The scope for these protocol words, if they name anything that a rule could grant. */
  public static Optional<Scope> fromWire(
      String type, String resourceClass, String name, List<String> words) {
    Set<Action> actions = EnumSet.noneOf(Action.class);
    if (type.equals(CATALOG.type) && name.equals(CATALOG.name) && words.contains("*")) {
      actions.add(Action.CATALOG);
    } else if (type.equals(REPOSITORY) && name.isEmpty() && words.contains("pull")) {
      // This is how zot asks for its catalog.
      actions.add(Action.CATALOG);
    } else if (type.equals(REPOSITORY)) {
      var unused = new Repository(name);
      for (Action action : EnumSet.range(Action.PULL, Action.DELETE)) {
        if (words.contains(action.toString()) || words.contains("*")) {
          actions.add(action);
        }
      }
    }
    return actions.isEmpty()
        ? Optional.empty()
        : Optional.of(new Scope(type, resourceClass, name, actions));
  }

  /** Whether it asks to change what a registry holds. */
  public boolean writes() {
    return actions.contains(Action.PUSH) || actions.contains(Action.DELETE);
  }

  public Scope with(Set<Action> others) {
    return new Scope(type, resourceClass, name, others);
  }

  /** The actions as a registry expects them. Only the catalog is ever granted as {@code *}. */
  public List<String> words() {
    if (actions.contains(Action.CATALOG)) {
      return List.of(type.equals(REPOSITORY) ? "pull" : "*");
    }
    List<String> words = new ArrayList<>(actions.size());
    actions.forEach(action -> words.add(action.toString()));
    return words;
  }

  /** Whether this scope allows {@code action} on the resource of {@code other}. */
  public boolean allows(Action action, Scope other) {
    return actions.contains(action) && type.equals(other.type) && name.equals(other.name);
  }

  /** Scopes as they stand in a challenge. */
  public static String join(List<Scope> scopes) {
    return scopes.stream().map(Scope::toString).collect(joining(" "));
  }

  @Override
  public String toString() {
    String kind = resourceClass.isEmpty() ? type : type + "(" + resourceClass + ")";
    return kind + ":" + name + ":" + String.join(",", words());
  }
}
