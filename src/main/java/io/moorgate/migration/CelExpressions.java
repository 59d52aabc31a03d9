package io.moorgate.migration;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.node.TextNode;
import io.moorgate.identity.Identity;
import io.moorgate.policy.Condition;
import java.util.List;

/** Writes CEL, leaving out whatever is already decided. */
final class CelExpressions {
  static final String TRUE = "true";
  static final String FALSE = "false";
  static final String IS_USER = "identity.startsWith(\"user:\")";

  /** The caller as docker_auth names them. Whoever is no user has the empty name. */
  static final String ACCOUNT = "(" + IS_USER + " ? identity.substring(5) : \"\")";

  private CelExpressions() {}

  static String literal(String text) {
    return new TextNode(text).toString();
  }

  static String all(List<String> terms) {
    if (terms.contains(FALSE)) {
      return FALSE;
    }
    String rest = terms.stream().filter(t -> !t.equals(TRUE)).distinct().collect(joining(" && "));
    return rest.isEmpty() ? TRUE : rest;
  }

  static String inAnyGroup(List<String> groups) {
    return groups.isEmpty()
        ? FALSE
        : groups.stream().map(g -> literal(g) + " in groups").collect(joining(" || ", "(", ")"));
  }

  static String not(String term) {
    return term.equals(TRUE) ? FALSE : term.equals(FALSE) ? TRUE : "!(" + term + ")";
  }

  /** Whether an expression over no variable compiles, and is true. */
  static boolean holds(String expression) {
    try {
      return Condition.atLogin(expression, "").holds(new Identity.Anonymous());
    } catch (IllegalArgumentException e) {
      return false;
    }
  }
}
