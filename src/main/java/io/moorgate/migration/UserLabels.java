package io.moorgate.migration;

import io.moorgate.config.YamlValue;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The labels of docker_auth's static users, as groups that are named {@code KEY=VALUE}. */
final class UserLabels {
  /**
   * A name with a value in place of each {@code ${labels:KEY}}, for those who have these values.
   */
  record Expansion(String name, List<String> groups) {}

  private static final Pattern VARIABLE = Pattern.compile("\\$\\{labels:([^{}]+)}");
  private static final int MAX_EXPANSIONS = 200;

  private final Map<String, List<String>> members = new LinkedHashMap<>();
  private boolean complete;

  /**
   * Reads them.
   *
   * @param imported the users who are carried over
   * @param otherSources whether callers may have labels from somewhere else
   */
  UserLabels(Map<String, YamlValue> accounts, Set<String> imported, boolean otherSources) {
    complete = !otherSources;
    accounts.forEach(
        (user, account) ->
            Optional.ofNullable(account.entries().get("labels"))
                .map(YamlValue::entries)
                .orElse(Map.of())
                .forEach(
                    (key, values) -> {
                      // No group holds strangers, and a key with a = could pass for another.
                      complete &= !user.isEmpty() && !key.contains("=");
                      if (imported.contains(user)) {
                        values.items().forEach(value -> add(user, key, value));
                      }
                    }));
  }

  private void add(String user, String key, YamlValue value) {
    String group = key + "=" + value.verbatim().orElse("");
    members.computeIfAbsent(group, name -> new ArrayList<>()).add(user);
  }

  /** The {@code groups} section. */
  Map<String, List<String>> groups() {
    return members;
  }

  /** Whether the groups say all there is to say of who has a label. */
  boolean decide() {
    return complete && !members.isEmpty();
  }

  /** The groups of those whose label has a value that matches. */
  List<String> groupsMatching(String key, AclPattern pattern) {
    return valuesOf(key).filter(pattern::matches).map(value -> key + "=" + value).toList();
  }

  private Stream<String> valuesOf(String key) {
    return members.keySet().stream()
        .filter(group -> !key.contains("=") && group.startsWith(key + "="))
        .map(group -> group.substring(key.length() + 1));
  }

  /**
   * Every name that a glob stands for. It is left as it is if that cannot be told: docker_auth
   * takes a value for a part of the pattern, and matches a regex even if the label is missing.
   */
  List<Expansion> expand(String glob) {
    var whole = List.of(new Expansion(glob, List.of()));
    if (!decide()
        || !glob.matches("(?:[\\w./*-]|\\$\\{(?:account|labels:[^{}]+)})*+")
        || glob.startsWith("/")) {
      return whole;
    }
    Collection<Expansion> names = whole;
    for (String key : VARIABLE.matcher(glob).results().map(m -> m.group(1)).distinct().toList()) {
      List<String> values = valuesOf(key).toList();
      if (!values.stream().allMatch(value -> value.matches("[\\w.-]+(/[\\w.-]+)*+"))
          || (long) names.size() * values.size() > MAX_EXPANSIONS) {
        return whole;
      }
      names =
          names.stream()
              .flatMap(name -> values.stream().map(value -> with(name, key, value)))
              .toList();
    }
    return List.copyOf(names);
  }

  private static Expansion with(Expansion name, String key, String value) {
    return new Expansion(
        name.name().replace("${labels:" + key + "}", value),
        Stream.concat(name.groups().stream(), Stream.of(key + "=" + value)).toList());
  }
}
