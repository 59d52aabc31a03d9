package io.moorgate.cli;

import com.fasterxml.jackson.databind.JsonNode;
import io.moorgate.config.Config;
import io.moorgate.policy.PolicyDiff;
import io.moorgate.text.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.TreeSet;

/** What {@code check --against} prints: a subject, what befalls it, and the rule or key. */
record ChangeList(Config before, Config after) {
  List<List<String>> lines() {
    boolean groups = before.logins().bringGroups() || after.logins().bringGroups();
    List<List<String>> lines = new ArrayList<>();
    for (var change : new PolicyDiff(before.policy(), after.policy(), groups).changes()) {
      JsonNode row = RuleTerms.add(Json.object(), change.permission());
      String what = (row.path("action").asText() + " " + row.path("name").asText()).strip();
      lines.add(List.of(change.subject(), verb(change.gained()), what, RuleTerms.inWords(row)));
    }
    boolean inherit = after.policy().accountsPullAsNamespace();
    if (inherit != before.policy().accountsPullAsNamespace()) {
      lines.add(
          List.of(
              "serviceaccount:*",
              verb(inherit),
              "pull as its namespace",
              "serviceAccounts.pullAsNamespace"));
    }
    var providers = new TreeSet<>(before.logins().providers().keySet());
    providers.addAll(after.logins().providers().keySet());
    for (String name : providers) {
      Optional<String> old = admission(before, name);
      Optional<String> now = admission(after, name);
      if (!old.equals(now)) {
        now.ifPresent(terms -> lines.add(List.of("oidc:" + name, verb(true), "login", terms)));
        old.ifPresent(terms -> lines.add(List.of("oidc:" + name, verb(false), "login", terms)));
      }
    }
    return lines;
  }

  private static Optional<String> admission(Config config, String name) {
    return Optional.ofNullable(config.logins().providers().get(name))
        .map(
            provider ->
                "tokens of %s for %s%s"
                    .formatted(
                        provider.issuer(),
                        provider.audience(),
                        provider.when().map(when -> ", when " + when).orElse("")));
  }

  private static String verb(boolean gained) {
    return gained ? "gains" : "loses";
  }
}
