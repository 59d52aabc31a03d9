package io.moorgate.cli;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.moorgate.access.Grant;
import io.moorgate.access.SimulatedCaller;
import io.moorgate.config.Config;
import io.moorgate.config.OidcProvider;
import io.moorgate.identity.Claims;
import io.moorgate.identity.Identity;
import io.moorgate.identity.LoginResult;
import io.moorgate.oci.Action;
import io.moorgate.oci.Repository;
import io.moorgate.oci.Scope;
import io.moorgate.os.LocalFiles;
import io.moorgate.store.Snapshot;
import io.moorgate.store.StateSection;
import io.moorgate.store.Store;
import io.moorgate.text.Json;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Asks the policy, as the realm and the gate do. */
@Command(
    name = "can-i",
    description = "Say whether the policy allows something, and by which rule. No exits with 1.",
    footer = "moorgate can-i push apps/web --as user:alice")
final class CanICommand extends StoreCommand {
  @Parameters(
      index = "0",
      paramLabel = "ACTION",
      description = "pull, push, delete, catalog, or open for an application.")
  String verb;

  @Parameters(
      index = "1",
      arity = "0..1",
      paramLabel = "REPOSITORY",
      description = "Its name, with no host or tag. The catalog needs none.")
  @Nullable String repository;

  @Option(
      names = "--as",
      required = true,
      paramLabel = "SUBJECT",
      description =
          "anonymous, user:NAME, group:NAME, namespace:NAME, serviceaccount:NS/NAME or oidc:NAME.")
  String subject;

  @Option(
      names = "--claim",
      paramLabel = "NAME=TEXT",
      description = "A claim of the caller's token.")
  Map<String, String> claims = new LinkedHashMap<>();

  @Option(names = "--claims", paramLabel = "FILE", description = "Its claims, as a JSON object.")
  @Nullable Path claimsFile;

  @Option(
      names = "--token",
      paramLabel = "NAME",
      description = "The access token that the user logs in with.")
  @Nullable String token;

  @Override
  void run(Store store) {
    Scope scope = scope();
    var caller =
        new SimulatedCaller(
            checked(() -> SimulatedCaller.identity(subject, claims())), Optional.ofNullable(token));
    Snapshot state =
        Snapshot.read(store, clock(), StateSection.USERS, StateSection.TOKENS, StateSection.LDAP);
    LoginResult login = caller.login(state, clock());
    if (login instanceof LoginResult.Accepted accepted) {
      Scope asked = state.config().mirrors().prefixed(scope);
      Grant grant = Grant.of(state.config(), accepted, List.of(asked));
      answer(
          grant.isComplete(),
          grant.isComplete() ? "granted by " + grant.rules().get(0) : grant.reason());
      if (!grant.isComplete()) {
        noteRuleErrors(state.config(), accepted.identity(), asked);
      }
    } else {
      answer(false, "cannot log in: " + ((LoginResult.Refused) login).reason());
      noteProviderError(state.config(), caller.identity());
    }
    caller.caveat(state).ifPresent(terminal()::note);
  }

  private void noteRuleErrors(Config config, Identity identity, Scope scope) {
    String name = config.mirrors().canonical(scope.name());
    for (Action action : scope.actions()) {
      config.policy().conditionErrors(identity, action, name).forEach(terminal()::note);
    }
  }

  private void noteProviderError(Config config, Identity identity) {
    if (identity instanceof Identity.Oidc oidc) {
      Optional.ofNullable(config.logins().providers().get(oidc.provider()))
          .flatMap(OidcProvider::when)
          .flatMap(when -> when.error(identity))
          .ifPresent(error -> terminal().note("the provider's `when` failed: " + error));
    }
  }

  private void answer(boolean yes, String why) {
    out().println(yes ? "yes" : "no");
    out().println(why);
    exitCode = yes ? 0 : Moorgate.FAILED;
  }

  private Claims claims() {
    if (!((claimsFile == null ? Json.object() : Json.parse(LocalFiles.readText(claimsFile)))
        instanceof ObjectNode all)) {
      throw new IllegalArgumentException(claimsFile + " does not hold a JSON object");
    }
    claims.forEach(all::put);
    return new Claims(all);
  }

  private Scope scope() {
    String name = repository;
    Action action = verb.equalsIgnoreCase("open") ? Action.OPEN : checked(() -> Action.parse(verb));
    if (action == Action.CATALOG) {
      return Scope.CATALOG;
    }
    if (name == null) {
      throw wrongUsage(action + " needs a REPOSITORY");
    }
    return checked(
        () -> action == Action.OPEN ? Scope.ofApp(name) : Scope.of(new Repository(name), action));
  }
}
