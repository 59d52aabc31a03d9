package io.moorgate.cli;

import com.fasterxml.jackson.databind.node.ArrayNode;
import io.moorgate.identity.Htpasswd;
import io.moorgate.identity.Identity;
import io.moorgate.identity.PasswordHash;
import io.moorgate.migration.UsersJson;
import io.moorgate.os.LocalFiles;
import io.moorgate.store.Snapshot;
import io.moorgate.store.Store;
import io.moorgate.store.UserFiles;
import io.moorgate.text.Failure;
import io.moorgate.text.Json;
import io.moorgate.text.TextFile;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Edits the local users. */
@Command(
    name = "user",
    description = "Edit the local users.",
    footer = "moorgate user add alice",
    subcommands = {
      UserCommand.Add.class,
      UserCommand.Passwd.class,
      UserCommand.Revoke.class,
      UserCommand.Remove.class,
      UserCommand.ListUsers.class,
      UserCommand.Import.class
    })
final class UserCommand {
  abstract static class WithPassword extends ExistingStoreCommand {
    @Parameters(paramLabel = "NAME", description = "The user.")
    Identity.User user;

    @Option(
        names = "--password-stdin",
        description = "Read the password from standard input, and do not ask for it.")
    boolean fromInput;

    PasswordHash newPassword() {
      if (fromInput) {
        return PasswordHash.of(terminal().passwordFromInput());
      }
      String password = terminal().askPassword("Password for " + user.name() + ": ");
      if (!password.equals(terminal().askPassword("Once more: "))) {
        throw new Failure("the two passwords differ");
      }
      return PasswordHash.of(password);
    }
  }

  @Command(
      name = "add",
      description = "Add a user.",
      footer = "moorgate user add ci --password-stdin < password.txt")
  static final class Add extends WithPassword {
    @Override
    boolean needsState() {
      return false;
    }

    @Override
    void run(Store store) {
      new UserFiles(store).add(user.name(), newPassword());
      store.awaitWatchers();
      out().println("added " + user.name());
    }
  }

  @Command(
      name = "passwd",
      description = "Change a user's password.",
      footer = "moorgate user passwd alice")
  static final class Passwd extends WithPassword {
    @Override
    void run(Store store) {
      new UserFiles(store).setPassword(user.name(), newPassword());
      store.awaitWatchers();
      out().println("changed the password of " + user.name());
    }
  }

  @Command(
      name = "revoke",
      description = "End every token, session and login of one person, local or not.",
      footer = "moorgate user revoke alice")
  static final class Revoke extends ExistingStoreCommand {
    @Parameters(paramLabel = "NAME", description = "The user.")
    Identity.User user;

    @Override
    void run(Store store) {
      new UserFiles(store).revoke(user.name());
      store.awaitWatchers();
      out().println("ended the tokens, sessions and logins of " + user.name());
      terminal().note("with their password or their account at the provider, they can log in anew");
    }
  }

  @Command(
      name = "remove",
      description = "Remove a local user, or forget someone who has signed in.",
      footer = "moorgate user remove alice")
  static final class Remove extends ExistingStoreCommand {
    @Parameters(paramLabel = "NAME", description = "The user.")
    Identity.User user;

    @Override
    void run(Store store) {
      new UserFiles(store).remove(user.name());
      store.awaitWatchers();
      out().println("removed " + user.name());
    }
  }

  @Command(name = "list", description = "List the users.", footer = "moorgate user list -o json")
  static final class ListUsers extends ExistingStoreCommand {
    @Mixin Listing listing;

    @Override
    void run(Store store) {
      ArrayNode rows = Json.array();
      Snapshot.readUsers(store).entries().stream()
          .sorted(Comparator.comparing(Htpasswd.Entry::user))
          .forEach(
              entry ->
                  rows.addObject()
                      .put("name", entry.user())
                      .put("scheme", entry.hash().scheme())
                      .put("file", entry.file()));
      listing.print(out(), rows, "name", "scheme", "file");
    }
  }

  @Command(
      name = "import",
      description = "Add the users of an htpasswd or users.json file: all of them, or none.",
      footer = "moorgate user import /etc/docker/registry/htpasswd")
  static final class Import extends StoreCommand {
    @Parameters(paramLabel = "FILE", description = "The file.")
    Path file;

    @Option(names = "--replace", description = "Overwrite the passwords of users who exist.")
    boolean replace;

    @Override
    void run(Store store) {
      Map<String, PasswordHash> hashes = new LinkedHashMap<>();
      TextFile source = LocalFiles.readText(file);
      boolean json = UsersJson.recognises(source);
      if (json) {
        hashes.putAll(UsersJson.read(source));
      } else {
        new Htpasswd(source).entries().forEach(e -> hashes.put(e.user(), e.hash()));
      }
      if (hashes.isEmpty()) {
        throw new Failure("there are no users in " + file);
      }
      new UserFiles(store).addAll(hashes, replace);
      store.awaitWatchers();
      out().println("imported " + hashes.size() + (hashes.size() == 1 ? " user" : " users"));
      if (json) {
        terminal()
            .note(
                "only passwords were imported, not their repositories; with no `rules` in"
                    + " moorgate.yaml, users may do everything");
      }
    }
  }
}
