package io.moorgate.cli;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.moorgate.oci.Action;
import io.moorgate.policy.Permission;
import io.moorgate.policy.Rule;
import io.moorgate.text.Json;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** The fields by which an answer about the rules is narrowed, and their words in a table. */
final class RuleTerms {
  private static final List<Map.Entry<String, String>> WORDS =
      List.of(
          Map.entry("via", "as a member of %s"),
          Map.entry("serviceAccounts", "with its ServiceAccounts"),
          Map.entry("inGroup", "if in %s"),
          Map.entry("within", "within %s"),
          Map.entry("except", "except %s"),
          Map.entry("matching", "if it matches %s"),
          Map.entry("notMatching", "unless it matches %s"),
          Map.entry("from", "from %s"),
          Map.entry("when", "when %s"),
          Map.entry("providerWhen", "if the provider admits the token: %s"));

  private RuleTerms() {}

  /** Adds a rule to a row. */
  static ObjectNode add(ObjectNode row, Rule rule) {
    row.put("rule", rule.origin());
    list(row, "from", rule.from());
    rule.when().ifPresent(when -> row.put("when", when.toString()));
    return row;
  }

  static ObjectNode add(ObjectNode row, Permission permission) {
    row.put("action", permission.action().toString());
    if (permission.action() != Action.CATALOG) {
      row.put("name", permission.names().toString());
    }
    list(row, "except", permission.except());
    return add(row, permission.rule());
  }

  /** Adds a list, unless it is empty. */
  static void list(ObjectNode row, String field, Collection<?> items) {
    if (!items.isEmpty()) {
      row.set(field, Json.array(items.stream().map(String::valueOf).toList()));
    }
  }

  /** The rule of a row, and then each of its terms. */
  static String inWords(JsonNode row) {
    return WORDS.stream()
        .filter(term -> row.has(term.getKey()))
        .map(term -> ", " + term.getValue().formatted(text(row.get(term.getKey()))))
        .collect(Collectors.joining("", row.path("rule").asText(), ""));
  }

  private static String text(JsonNode value) {
    return value.isArray()
        ? String.join(" or ", Json.strings(value))
        : value.asText().replaceAll("\\s*\\R\\s*", " ");
  }
}
