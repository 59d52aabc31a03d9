package io.moorgate.cli;

import io.moorgate.access.Grant;
import io.moorgate.access.SimulatedCaller;
import io.moorgate.config.Config;
import io.moorgate.config.OidcProvider;
import io.moorgate.identity.Identity;
import io.moorgate.identity.LoginResult;
import io.moorgate.policy.NearMiss;
import io.moorgate.policy.Policy;
import io.moorgate.policy.Question;
import io.moorgate.store.Snapshot;
import io.moorgate.store.StateSection;
import io.moorgate.store.Store;
import io.moorgate.text.Failure;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Asks the policy, as the realm and the gate do. */
@Command(
    name = "can-i",
    description = "Say whether the policy allows something, and by which rule. No exits with 1.",
    footer = "moorgate can-i push apps/web --as user:alice")
final class CanICommand extends StoreCommand {
  static final String ACTION = "pull, push, delete, catalog, or open for an application.";
  static final String REPOSITORY = "Its name, with no host or tag. The catalog needs none.";

  @Parameters(index = "0", arity = "0..1", paramLabel = "ACTION", description = ACTION)
  @Nullable String verb;

  @Parameters(index = "1", arity = "0..1", paramLabel = "REPOSITORY", description = REPOSITORY)
  String repository = "";

  @Mixin CallerOptions callerOptions;

  @Option(names = "--list", description = "Show all that the caller may do.")
  boolean list;

  @Mixin Listing listing;

  @Override
  void run(Store store) {
    if (list == (verb != null)) {
      throw wrongUsage("give either an ACTION or --list");
    } else if (!list && listing.format != Listing.Format.TABLE) {
      throw wrongUsage("--output goes with --list");
    }
    Optional<Question> question =
        checked(() -> Optional.ofNullable(verb).map(word -> Question.parse(word, repository)));
    SimulatedCaller caller = checked(callerOptions::caller);
    String address = checked(callerOptions::address);
    Snapshot state =
        Snapshot.read(store, clock(), StateSection.USERS, StateSection.TOKENS, StateSection.LDAP);
    LoginResult login = caller.login(state, clock()).from(address);
    if (!(login instanceof LoginResult.Accepted accepted)) {
      String why = "cannot log in: " + ((LoginResult.Refused) login).reason();
      if (list) {
        throw new Failure(why);
      }
      answer(false, why);
      noteProviderError(state.config(), caller.identity());
    } else if (question.isPresent()) {
      ask(state.config(), accepted, question.get());
    } else {
      listing.printBare(out(), PermissionList.of(state.config(), accepted), PermissionList::line);
    }
    caller.caveat(state).ifPresent(terminal()::note);
  }

  private void ask(Config config, LoginResult.Accepted login, Question question) {
    Grant grant = Grant.of(config, login, List.of(config.mirrors().prefixed(question.scope())));
    answer(
        grant.isComplete(),
        grant.isComplete() ? "granted by " + grant.rules().get(0) : grant.reason());
    Question asked = config.mirrors().resolve(question);
    if (!grant.isComplete()
        && login.reaches(asked.action(), asked.name())
        && !config.isOutOfReach(asked.action(), asked.name())) {
      Policy policy = config.policy();
      policy
          .conditionErrors(login.identity(), asked.action(), asked.name())
          .forEach(terminal()::note);
      NearMiss.closest(policy, login.identity(), login.address(), asked)
          .forEach(miss -> terminal().note(miss.toString()));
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
}
