package io.moorgate.cli;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.node.ArrayNode;
import io.moorgate.identity.AccessToken;
import io.moorgate.identity.AccessTokenLimits;
import io.moorgate.identity.Identity;
import io.moorgate.oci.Action;
import io.moorgate.policy.Rule;
import io.moorgate.store.Store;
import io.moorgate.store.TokenFiles;
import io.moorgate.store.TokenJson;
import io.moorgate.text.Durations;
import io.moorgate.text.Glob;
import io.moorgate.text.Json;
import io.moorgate.text.Network;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Manages access tokens. */
@Command(
    name = "token",
    description = "Manage access tokens, which stand in for a user's password.",
    footer = "moorgate token create deploy --for alice --actions pull",
    subcommands = {
      TokenCommand.Create.class,
      TokenCommand.ListTokens.class,
      TokenCommand.Revoke.class
    })
final class TokenCommand {
  @Command(
      name = "create",
      description = "Create a token, and print it this once.",
      footer = "moorgate token create ci --for alice --expires 30d --repositories 'apps/*'")
  static final class Create extends ExistingStoreCommand {
    @Parameters(paramLabel = "NAME", description = "A name to list and revoke it by.")
    String name;

    @Option(
        names = "--for",
        required = true,
        paramLabel = "USER",
        description = "Its user, a local one.")
    Identity.User user;

    @Option(
        names = "--expires",
        paramLabel = "TIME",
        defaultValue = "90d",
        description = "Its life (default: ${DEFAULT-VALUE}).")
    String expires;

    @Option(
        names = "--actions",
        paramLabel = "ACTION",
        split = ",",
        description = "Only these of the user's actions.")
    @Nullable List<Action> actions;

    @Option(
        names = "--repositories",
        paramLabel = "GLOB",
        split = ",",
        description = "Only these of the user's repositories.")
    @Nullable List<String> repositories;

    @Option(
        names = "--from",
        paramLabel = "CIDR",
        split = ",",
        description = "Only for clients at these addresses.")
    @Nullable List<String> from;

    @Override
    void run(Store store) {
      String secret = AccessToken.newSecret();
      new TokenFiles(store).add(checked(() -> token(secret)));
      store.awaitWatchers();
      out().println(secret);
    }

    private AccessToken token(String secret) {
      // To a token, an empty list means no limit at all.
      if ((actions != null && actions.isEmpty())
          || (repositories != null && repositories.isEmpty())) {
        throw new IllegalArgumentException("--actions and --repositories cannot be empty");
      } else if (from != null && from.isEmpty()) {
        throw new IllegalArgumentException("--from cannot be empty");
      }
      List<String> globs = requireNonNullElse(repositories, List.of());
      globs.forEach(Rule::parseRepositories);
      Instant now = clock().instant().truncatedTo(ChronoUnit.SECONDS);
      return new AccessToken(
          name,
          user.name(),
          AccessToken.digestOf(secret),
          now,
          now.plus(Durations.parse(expires, Duration.ofSeconds(1), Duration.ofDays(3650))),
          new AccessTokenLimits(
              Set.copyOf(requireNonNullElse(actions, List.of())),
              globs.stream().map(Glob::parsePlain).toList(),
              requireNonNullElse(from, List.<String>of()).stream()
                  .map(String::strip)
                  .map(Network::parse)
                  .toList()));
    }
  }

  @Command(name = "list", description = "List the tokens.", footer = "moorgate token list -o json")
  static final class ListTokens extends ExistingStoreCommand {
    @Option(names = "--for", paramLabel = "USER", description = "Only this user's.")
    Identity.@Nullable User user;

    @Option(
        names = {"-l", "--long"},
        description = "Also when each was created and last used. JSON always has that.")
    boolean detailed;

    @Mixin Listing listing;

    @Override
    void run(Store store) {
      ArrayNode rows = Json.array();
      new TokenFiles(store)
          .listAll().stream()
              .filter(token -> user == null || token.user().equals(user.name()))
              .forEach(token -> rows.add(TokenJson.describe(token)));
      if (detailed) {
        listing.print(
            out(), rows, "name", "user", "created", "used", "expires", "actions", "repositories");
      } else {
        listing.print(out(), rows, "name", "user", "expires", "actions", "repositories");
      }
    }
  }

  @Command(name = "revoke", description = "Revoke a token.", footer = "moorgate token revoke ci")
  static final class Revoke extends ExistingStoreCommand {
    @Parameters(paramLabel = "NAME", description = "The token's name.")
    String name;

    @Option(names = "--for", paramLabel = "USER", description = "Whose, if several have that name.")
    Identity.@Nullable User user;

    @Override
    void run(Store store) {
      if (user == null) {
        new TokenFiles(store).revoke(name);
      } else {
        new TokenFiles(store).revoke(name, user.name());
      }
      store.awaitWatchers();
      out().println("revoked " + name);
    }
  }
}
