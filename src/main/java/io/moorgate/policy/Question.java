package io.moorgate.policy;

import io.moorgate.oci.Action;
import io.moorgate.oci.Repository;
import io.moorgate.oci.Scope;

/**
 * One action on one thing, as a person asks about it.
 *
 * @param name a repository's or an application's
 */
public record Question(Action action, String name) {
  /** Parses the two words. The catalog needs no second. */
  public static Question parse(String verb, String name) {
    Action action = verb.equalsIgnoreCase("open") ? Action.OPEN : Action.parse(verb);
    if (action == Action.CATALOG) {
      return new Question(action, Scope.CATALOG.name());
    } else if (name.isEmpty()) {
      throw new IllegalArgumentException(action + " needs a REPOSITORY");
    }
    return new Question(action, new Question(action, name).scope().name());
  }

  public Scope scope() {
    return switch (action) {
      case CATALOG -> Scope.CATALOG;
      case OPEN -> Scope.ofApp(name);
      case PULL, PUSH, DELETE -> Scope.of(new Repository(name), action);
    };
  }

  @Override
  public String toString() {
    return action == Action.CATALOG ? "read the catalog" : action + " " + name;
  }
}
