package io.moorgate.migration;

import io.moorgate.config.YamlValue;
import io.moorgate.oci.Action;
import io.moorgate.text.Network;
import io.moorgate.text.Quote;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * One entry of an ACL. A condition that cannot be carried is left out and listed as an obstacle, so
 * the remaining ones say where the entry <em>might</em> match.
 *
 * @param groups what its labels come to: a caller is in one group of each list
 */
record AclEntry(
    String origin,
    Optional<AclPattern> account,
    Optional<AclPattern> type,
    Optional<AclPattern> name,
    List<List<String>> groups,
    Optional<Network> ip,
    boolean forThisService,
    Set<Action> actions,
    List<String> obstacles) {

  /** The entry, once for each name that the labels in its {@code name} stand for. */
  static List<AclEntry> read(YamlValue entry, Optional<String> service, UserLabels labels) {
    var fields = entry.fields("match", "actions", "comment");
    Optional<String> name =
        Optional.ofNullable(fields.get("match").required().entries().get("name"))
            .flatMap(YamlValue::verbatim);
    if (name.isEmpty()) {
      return List.of(read(entry, service, labels, Optional.empty()));
    }
    return labels.expand(name.get()).stream()
        .map(expansion -> read(entry, service, labels, Optional.of(expansion)))
        .toList();
  }

  private static AclEntry read(
      YamlValue entry,
      Optional<String> service,
      UserLabels labels,
      Optional<UserLabels.Expansion> name) {
    var fields = entry.fields("match", "actions", "comment");
    Map<String, AclPattern> patterns = new HashMap<>();
    List<List<String>> groups = new ArrayList<>();
    name.ifPresent(expansion -> expansion.groups().forEach(group -> groups.add(List.of(group))));
    List<Network> ranges = new ArrayList<>();
    List<String> obstacles = new ArrayList<>();
    fields
        .get("match")
        .entries()
        .forEach(
            (key, value) -> {
              try {
                if (key.equals("name")) {
                  name.ifPresent(given -> patterns.put(key, AclPattern.parse(given.name())));
                } else if (key.equals("labels") && labels.decide()) {
                  value
                      .entries()
                      .forEach(
                          (label, wanted) ->
                              groups.add(labels.groupsMatching(label, labelPattern(wanted))));
                } else if (key.equals("ip")) {
                  value.verbatim().map(Network::parse).ifPresent(ranges::add);
                } else if (Set.of("account", "type", "service").contains(key)) {
                  pattern(value).ifPresent(pattern -> patterns.put(key, pattern));
                } else {
                  throw new IllegalArgumentException("has no counterpart in a rule");
                }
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
        groups,
        ranges.stream().findFirst(),
        wanted == null || service.map(wanted::matches).orElse(true),
        actions(fields.get("actions")),
        obstacles);
  }

  private static AclPattern labelPattern(YamlValue value) {
    return pattern(value).orElseGet(() -> AclPattern.parse(""));
  }

  private static Optional<AclPattern> pattern(YamlValue value) {
    // To docker_auth "admin " is not "admin".
    Optional<AclPattern> pattern = value.verbatim().map(AclPattern::parse);
    if (pattern.filter(AclPattern::hasAccount).isPresent()) {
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

  /** The same where the clients' addresses will not be known. */
  AclEntry withoutAddresses(String why) {
    List<String> more =
        Stream.concat(obstacles.stream(), ip.map(range -> "\"ip\" " + why).stream()).toList();
    return new AclEntry(
        origin, account, type, name, groups, Optional.empty(), forThisService, actions, more);
  }

  /** Whether it can match in this one of the {@link AddressRegions}. */
  boolean holdsIn(Optional<Network> region) {
    return ip.isEmpty() || region.filter(ip.get()::contains).isPresent();
  }

  /** CEL for whether the caller has its labels. */
  String labelTest() {
    return CelExpressions.all(groups.stream().map(CelExpressions::inAnyGroup).toList());
  }

  /** The one group that its labels come to, if a subject can name it as it is. */
  Optional<String> onlyGroup() {
    return groups.size() == 1 && groups.get(0).size() == 1
        ? Optional.of(groups.get(0).get(0)).filter(group -> group.matches("[\\w./=-]{1,200}"))
        : Optional.empty();
  }

  /** Whether it is about this service and the kind of resource that the action is done to. */
  boolean concerns(Action action) {
    String kind = action == Action.CATALOG ? "registry" : "repository";
    return forThisService && type.map(pattern -> pattern.matches(kind)).orElse(true);
  }
}
