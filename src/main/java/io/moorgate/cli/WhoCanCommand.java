package io.moorgate.cli;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.moorgate.config.Config;
import io.moorgate.config.OidcProvider;
import io.moorgate.identity.Htpasswd;
import io.moorgate.policy.Holder;
import io.moorgate.policy.Question;
import io.moorgate.policy.WhoCan;
import io.moorgate.store.Snapshot;
import io.moorgate.store.StateSection;
import io.moorgate.store.Store;
import io.moorgate.text.Json;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** Asks the policy the other way round. */
@Command(
    name = "who-can",
    description = "List who may do something, one subject a line, with the rule.",
    footer = "moorgate who-can push apps/web")
final class WhoCanCommand extends StoreCommand {
  @Parameters(index = "0", paramLabel = "ACTION", description = CanICommand.ACTION)
  String verb;

  @Parameters(
      index = "1",
      arity = "0..1",
      paramLabel = "REPOSITORY",
      description = CanICommand.REPOSITORY)
  String repository = "";

  @Mixin Listing listing;

  @Override
  void run(Store store) {
    Question asked = checked(() -> Question.parse(verb, repository));
    Snapshot state = Snapshot.read(store, clock(), StateSection.USERS);
    Config config = state.config();
    Question question = config.mirrors().resolve(asked);
    Set<String> users = new HashSet<>(config.policy().members());
    state.users().entries().stream().map(Htpasswd.Entry::user).forEach(users::add);

    ArrayNode rows = Json.array();
    if (!config.isOutOfReach(question.action(), question.name())) {
      new WhoCan(config.policy(), users, config.logins().bringGroups())
          .ask(question)
          .forEach(holder -> rows.add(describe(holder, config)));
    }
    listing.printBare(
        out(), rows, row -> List.of(row.path("subject").asText(), RuleTerms.inWords(row)));
    if (rows.isEmpty()) {
      terminal().note("nobody may " + asked);
    }
  }

  private static ObjectNode describe(Holder holder, Config config) {
    String subject = holder.subject();
    ObjectNode row = RuleTerms.add(Json.object().put("subject", subject), holder.rule());
    holder.via().ifPresent(group -> row.put("via", group));
    holder.inGroup().ifPresent(group -> row.put("inGroup", group));
    RuleTerms.list(row, "except", holder.but());
    RuleTerms.list(row, "matching", holder.claims().oneOf());
    RuleTerms.list(row, "notMatching", holder.claims().noneOf());
    if (subject.startsWith("namespace:") && config.policy().accountsPullAsNamespace()) {
      row.put("serviceAccounts", true);
    } else if (subject.startsWith("oidc:")) {
      Optional.ofNullable(config.logins().providers().get(subject.substring("oidc:".length())))
          .flatMap(OidcProvider::when)
          .ifPresent(when -> row.put("providerWhen", when.toString()));
    }
    return row;
  }
}
