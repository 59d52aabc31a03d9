package io.moorgate.migration;

import io.moorgate.config.YamlValue;
import io.moorgate.oci.Action;
import io.moorgate.text.Quote;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * One entry of an ACL. A condition that cannot be carried is left out and listed as an obstacle, so
 * the remaining ones say where the entry <em>might</em> match.
 */
record AclEntry(
    String origin,
    Optional<AclPattern> account,
    Optional<AclPattern> type,
    Optional<AclPattern> name,
    boolean forThisService,
    Set<Action> actions,
    List<String> obstacles) {

  static AclEntry read(YamlValue entry, Optional<String> service) {
    var fields = entry.fields("match", "actions", "comment");
    Map<String, AclPattern> patterns = new HashMap<>();
    List<String> obstacles = new ArrayList<>();
    fields
        .get("match")
        .required()
        .entries()
        .forEach(
            (key, value) -> {
              try {
                pattern(key, value).ifPresent(pattern -> patterns.put(key, pattern));
              } catch (IllegalArgumentException e) {
                obstacles.add(Quote.of(key) + " " + e.getMessage());
              }
            });
    AclPattern wanted = patterns.get("service");
    if (wanted != null && service.isEmpty()) {
      obstacles.add("\"service\" can be judged only with --service");
    }
    return new AclEntry(
        entry.origin(),
        Optional.ofNullable(patterns.get("account")),
        Optional.ofNullable(patterns.get("type")),
        Optional.ofNullable(patterns.get("name")),
        wanted == null || service.map(wanted::matches).orElse(true),
        actions(fields.get("actions")),
        obstacles);
  }

  private static Optional<AclPattern> pattern(String key, YamlValue value) {
    if (!Set.of("account", "type", "name", "service").contains(key)) {
      throw new IllegalArgumentException("has no counterpart in a rule");
    }
    // To docker_auth "admin " is not "admin".
    Optional<AclPattern> pattern = value.verbatim().map(AclPattern::parse);
    if (!key.equals("name") && pattern.filter(AclPattern::hasAccount).isPresent()) {
      throw new IllegalArgumentException("has a variable, which is carried only in \"name\"");
    }
    return pattern;
  }

  /** A star stands for everything only when it is alone. It is also the catalog's one action. */
  private static Set<Action> actions(YamlValue list) {
    List<String> words =
        list.items().stream().flatMap(word -> word.required().verbatim().stream()).toList();
    Set<Action> actions = Action.onRegistry();
    if (!words.equals(List.of("*"))) {
      actions.removeIf(a -> !words.contains(a == Action.CATALOG ? "*" : a.toString()));
    }
    return actions;
  }

  /** Whether it is about this service and the kind of resource that the action is done to. */
  boolean concerns(Action action) {
    String kind = action == Action.CATALOG ? "registry" : "repository";
    return forThisService && type.map(pattern -> pattern.matches(kind)).orElse(true);
  }
}
