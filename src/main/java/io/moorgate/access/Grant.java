package io.moorgate.access;

import io.moorgate.config.Config;
import io.moorgate.config.Mirrors;
import io.moorgate.identity.LoginResult;
import io.moorgate.keys.RegistryTokens;
import io.moorgate.oci.Action;
import io.moorgate.oci.Repository;
import io.moorgate.oci.Scope;
import io.moorgate.policy.Decision;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.stream.Stream;

/**
 * What a caller gets of the scopes that it asked for.
 *
 * @param rules the rules that granted it
 * @param reason why the rest was denied; empty if nothing was
 */
public record Grant(
    List<Scope> asked, List<Scope> granted, List<Scope> denied, List<String> rules, String reason) {

  /**
   * Starts a name that lets the gate, and no registry, pull what follows. Nobody may ask for it.
   */
  private static final String GATE_ONLY = "mirror:0/";

  /** Asks the policy about each action. */
  public static Grant of(Config config, LoginResult.Accepted login, List<Scope> scopes) {
    Mirrors mirrors = config.mirrors();
    Grant grant =
        of(
            scopes,
            (scope, action) -> decide(config, login, action, mirrors.canonical(scope.name())));
    return couldMount(grant.granted) ? grant.withoutMountsFrom(mirrors) : grant;
  }

  private static Decision decide(
      Config config, LoginResult.Accepted login, Action action, String name) {
    if (name.startsWith(GATE_ONLY)) {
      return new Decision(false, "names under " + GATE_ONLY + " are reserved");
    }
    if (!login.reaches(action, name)) {
      return new Decision(
          false,
          login.accessToken().isPresent()
              ? "the access token does not reach that far"
              : "a kubelet's token can only pull");
    }
    return config.decide(login.identity(), login.address(), action, name);
  }

  /** Holds the scopes against what a registry token carries. */
  public static Grant of(RegistryTokens.Claims token, List<Scope> scopes) {
    boolean mount = couldMount(scopes);
    return of(
        scopes,
        (scope, action) ->
            carries(token, action, scope) || (!mount && carries(token, action, gateOnly(scope)))
                ? new Decision(true, "its token")
                : new Decision(false, "its token does not carry that"));
  }

  private static boolean carries(RegistryTokens.Claims token, Action action, Scope scope) {
    return token.access().stream().anyMatch(held -> held.allows(action, scope));
  }

  private static Grant of(List<Scope> scopes, BiFunction<Scope, Action, Decision> judge) {
    List<Scope> granted = new ArrayList<>();
    List<Scope> denied = new ArrayList<>();
    Set<String> rules = new LinkedHashSet<>();
    String reason = "";
    for (Scope scope : scopes) {
      Set<Action> yes = EnumSet.noneOf(Action.class);
      Set<Action> no = EnumSet.noneOf(Action.class);
      for (Action action : scope.actions()) {
        Decision decision = judge.apply(scope, action);
        if (decision.allowed()) {
          yes.add(action);
          rules.add(decision.reason());
        } else {
          no.add(action);
          reason = decision.reason();
        }
      }
      if (!yes.isEmpty()) {
        granted.add(scope.with(yes));
      }
      if (!no.isEmpty()) {
        denied.add(scope.with(no));
      }
    }
    return new Grant(scopes, granted, denied, List.copyOf(rules), reason);
  }

  private static boolean couldMount(List<Scope> scopes) {
    return scopes.size() > 1
        && scopes.stream().anyMatch(scope -> scope.actions().contains(Action.PUSH));
  }

  /**
   * A registry looks for a mount's source among its own repositories, where one from before the
   * mirror may have the same name. So a mirror's pull never stands beside a push. Some clients copy
   * an image with one token, which therefore keeps that pull under a name for the gate alone.
   */
  private Grant withoutMountsFrom(Mirrors mirrors) {
    List<Scope> kept = new ArrayList<>();
    List<Scope> refused = new ArrayList<>(denied);
    String why = reason;
    for (Scope scope : granted) {
      if (mirrors.serving(scope.name()).isEmpty()) {
        kept.add(scope);
        continue;
      }
      refused.add(scope);
      why = "a layer cannot be mounted from a mirror";
      Scope renamed = gateOnly(scope);
      if (Repository.isValid(renamed.name())) {
        kept.add(renamed);
      }
    }
    return new Grant(asked, kept, refused, rules, why);
  }

  private static Scope gateOnly(Scope scope) {
    return new Scope(
        scope.type(), scope.resourceClass(), GATE_ONLY + scope.name(), scope.actions());
  }

  /**
   * The same for the record, where a caller who is denied the catalog gets the filtered one. That
   * is not among what is granted, so it never enters a token.
   */
  public Grant withFilteredCatalog(Config config) {
    if (!config.filtersCatalog() || !denied.contains(Scope.CATALOG)) {
      return this;
    }
    List<Scope> others = denied.stream().filter(scope -> !scope.equals(Scope.CATALOG)).toList();
    List<String> all = Stream.concat(rules.stream(), Stream.of("catalog: filtered")).toList();
    return new Grant(asked, granted, others, all, others.isEmpty() ? "" : reason);
  }

  /** The repositories that a caller who may push has asked in vain to pull from. */
  public List<String> refusedSources() {
    return granted.stream().anyMatch(scope -> scope.actions().contains(Action.PUSH))
        ? denied.stream()
            .filter(scope -> scope.actions().contains(Action.PULL))
            .map(Scope::name)
            .toList()
        : List.of();
  }

  public boolean isComplete() {
    return denied.isEmpty();
  }
}
