package io.moorgate.cli;

import com.fasterxml.jackson.databind.JsonNode;
import io.moorgate.config.Config;
import io.moorgate.config.LoginSettings;
import io.moorgate.config.OidcProvider;
import io.moorgate.config.SignInSettings;
import io.moorgate.policy.PolicyDiff;
import io.moorgate.text.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.TreeSet;
import java.util.function.Function;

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
      compare("oidc:" + name, logins -> Optional.ofNullable(logins.providers().get(name)), lines);
    }
    compare("authenticated", logins -> logins.signIn().map(SignInSettings::provider), lines);
    return lines;
  }

  private void compare(
      String subject,
      Function<LoginSettings, Optional<OidcProvider>> provider,
      List<List<String>> lines) {
    Optional<String> old = provider.apply(before.logins()).map(ChangeList::admission);
    Optional<String> now = provider.apply(after.logins()).map(ChangeList::admission);
    if (!old.equals(now)) {
      now.ifPresent(terms -> lines.add(List.of(subject, verb(true), "login", terms)));
      old.ifPresent(terms -> lines.add(List.of(subject, verb(false), "login", terms)));
    }
  }

  private static String admission(OidcProvider provider) {
    return "tokens of %s for %s%s"
        .formatted(
            provider.issuer(),
            provider.audience(),
            provider.when().map(when -> ", when " + when).orElse(""));
  }

  private static String verb(boolean gained) {
    return gained ? "gains" : "loses";
  }
}
