package io.moorgate.testing;

import static java.util.stream.Collectors.joining;

import io.moorgate.config.Callers;
import io.moorgate.identity.Claims;
import io.moorgate.identity.Identity;
import io.moorgate.oci.Action;
import io.moorgate.policy.Question;
import io.moorgate.text.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Configs over a small world, in which every caller can be asked about every name. */
public record RandomPolicies(Random random) {
  public static final List<String> USERS = List.of("ann", "Ann", "bob", "shop");
  public static final List<String> ADDRESSES = List.of("", "192.0.2.1", "192.0.2.200");
  public static final List<Question> QUESTIONS =
      Stream.concat(
              Stream.of(Question.parse("catalog", ""), Question.parse("open", "wiki")),
              Stream.of("ann/web", "shop/web", "shop/vault", "apps/web", "apps/ann/x", "bob-dev")
                  .flatMap(
                      name ->
                          Stream.of(
                              new Question(Action.PULL, name), new Question(Action.PUSH, name))))
          .toList();

  private static final List<String> SUBJECTS =
      List.of(
          ("anyone authenticated user:ann user:b* user:* group:dev group:* namespace:shop namespace:*"
                  + " serviceaccount:shop/ci serviceaccount:*/ci serviceaccount:* serviceaccount:s**i oidc:ci")
              .split(" "));
  private static final List<String> GLOBS =
      List.of(
          ("** */web */* apps/** apps/* shop/* shop/vault ${user}/** ${user|lower}/* apps/${user}/* ${user}-*"
                  + " ${namespace}/** ${claims.project} ${namespace}/${claims.part}")
              .split(" "));
  private static final List<String> CONDITIONS =
      List.of(
          "scope.action == \"pull\"",
          "\"ops\" in groups",
          "identity != \"user:ann\"",
          "identity.startsWith(\"namespace:\")",
          "claims.part == \"web\"");

  /** Every caller. With a directory, a user may bring a group. */
  public static List<Identity> callers(boolean directory) {
    List<Identity> all = new ArrayList<>();
    var claims = new Claims(Json.object().put("project", "shop/web").put("part", "web"));
    for (String user : Stream.concat(USERS.stream(), Stream.of("apps", "zoe")).toList()) {
      all.add(new Identity.User(user));
      if (directory) {
        all.add(new Identity.User(user, Set.of("dev")));
        all.add(new Identity.User(user, Set.of("ops")));
      }
    }
    Stream.of("anonymous", "namespace:shop", "namespace:apps", "namespace:other")
        .forEach(subject -> all.add(Callers.parse(subject, Claims.NONE, Set.of())));
    for (String subject :
        List.of(
            "oidc:ci",
            "serviceaccount:shop/ci",
            "serviceaccount:shop/web",
            "serviceaccount:ann/ci")) {
      all.add(Callers.parse(subject, Claims.NONE, Set.of()));
      all.add(Callers.parse(subject, claims, Set.of()));
    }
    return all;
  }

  public static String config(
      List<String> rules, String groups, boolean directory, boolean inherit) {
    return """
        host: registry.test
        oidc: {ci: {issuer: "https://ci.test", audience: registry}}
        serviceAccounts: {pullAsNamespace: %s}
        %s
        groups: %s
        rules: [%s]
        """
        .formatted(
            inherit,
            directory ? "ldap: {url: 'ldaps://ldap.test', users: {base: 'dc=test'}}" : "",
            groups,
            String.join(",\n  ", rules));
  }

  public String groups() {
    return "{dev: %s, ops: %s}".formatted(some(USERS), some(USERS));
  }

  public List<String> rules() {
    return IntStream.rangeClosed(0, random.nextInt(4)).mapToObj(any -> rule()).toList();
  }

  public String rule() {
    return "{subjects: %s, actions: %s, repositories: %s"
            .formatted(
                some(SUBJECTS), some(List.of("pull", "pull", "push", "catalog")), some(GLOBS))
        + sometimes(", except: " + some(GLOBS.subList(1, GLOBS.size())))
        + sometimes(", apps: ['w*']")
        + sometimes(", from: " + some(List.of("192.0.2.0/24", "192.0.2.0/25")))
        + sometimes(", when: '" + one(CONDITIONS) + "'")
        + "}";
  }

  private String some(List<String> choices) {
    return IntStream.rangeClosed(0, random.nextInt(2))
        .mapToObj(any -> "'" + one(choices) + "'")
        .collect(joining(", ", "[", "]"));
  }

  private String one(List<String> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  private String sometimes(String text) {
    return random.nextInt(3) == 0 ? text : "";
  }
}
