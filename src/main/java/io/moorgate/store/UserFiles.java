package io.moorgate.store;

import io.moorgate.identity.Htpasswd;
import io.moorgate.identity.PasswordHash;
import io.moorgate.identity.Randomness;
import io.moorgate.identity.Users;
import io.moorgate.text.Failure;
import io.moorgate.text.Fault;
import io.moorgate.text.InvalidFile;
import io.moorgate.text.Quote;
import io.moorgate.text.TextFile;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;

/** Reads and edits the local users. Edits go to the users' own document, never a further one. */
public final class UserFiles {
  public static final String ADMIN = "admin";
  public static final String ADMIN_PASSWORD = "admin-password";

  static final String HTPASSWD = "htpasswd";

  /** The keys under which charts and ingress controllers keep an htpasswd file. */
  private static final List<String> KEYS =
      List.of(HTPASSWD, "HTPASSWD", ".htpasswd", "auth", "users");

  private static final int PASSWORD_LENGTH = 24;

  private final Store store;

  public UserFiles(Store store) {
    this.store = store;
  }

  static List<Htpasswd.Entry> parse(StateDocument document) {
    if (document.unreadable().isEmpty() && !hasFile(document)) {
      Set<String> others = document.without(ADMIN_PASSWORD).files().keySet();
      if (!others.isEmpty()) {
        throw new InvalidFile(
            document.name(), 1, "no key holds users; name one of them " + String.join(", ", KEYS));
      }
    }
    List<Fault> faults = new ArrayList<>();
    List<Htpasswd.Entry> entries = new ArrayList<>();
    for (Htpasswd file : filesOf(document)) {
      InvalidFile.collect(faults, file::entries).ifPresent(entries::addAll);
    }
    InvalidFile.throwIfAny(faults);
    return entries;
  }

  private static boolean hasFile(StateDocument document) {
    return KEYS.stream().anyMatch(document.files()::containsKey);
  }

  private static List<Htpasswd> filesOf(StateDocument document) {
    return KEYS.stream().flatMap(key -> document.text(key).stream()).map(Htpasswd::new).toList();
  }

  /** Creates {@code admin} with a random password, unless a users file exists. */
  void createAdminIfMissing() {
    if (store.read().stream().anyMatch(d -> d.section() == StateSection.USERS && !isUnused(d))) {
      return;
    }
    forgetFormerUsers();
    String password = Randomness.text(PASSWORD_LENGTH);
    String line = ADMIN + ":" + PasswordHash.of(password).text() + "\n";
    store.update(
        StateSection.USERS,
        d -> isUnused(d) ? d.with(HTPASSWD, line).with(ADMIN_PASSWORD, password) : d);
  }

  private static boolean isUnused(StateDocument document) {
    return document.without(ADMIN_PASSWORD).isEmpty();
  }

  public void add(String user, PasswordHash hash) {
    forgetFormerUsers();
    edit(
        Set.of(user),
        file -> {
          if (file.has(user)) {
            throw new Failure(
                "user " + Quote.of(user) + " exists; `moorgate user passwd` changes a password");
          }
          return file.with(Map.of(user, hash));
        });
  }

  /** Whether a local user is in the one document that edits go to. */
  public static boolean isEditable(Users users, String name) {
    return users
        .find(name)
        .map(Htpasswd.Entry::file)
        .filter(
            file -> !file.contains("/") || file.startsWith(StateSection.USERS.objectName() + "/"))
        .isPresent();
  }

  public void setPassword(String user, PasswordHash hash) {
    edit(Set.of(user), file -> having(user, file).with(Map.of(user, hash)));
    new PeopleFiles(store).change(Set.of(user), person -> Optional.of(person.signedOut()));
  }

  /** Removes a local user, or all that is kept of someone from elsewhere. */
  public void remove(String user) {
    var people = new PeopleFiles(store);
    if (people.read().find(user).isEmpty() || Snapshot.readUsers(store).find(user).isPresent()) {
      edit(Set.of(user), file -> having(user, file).without(user));
    }
    new TokenFiles(store).removeAllOf(Set.of(user));
    people.change(Set.of(user), person -> Optional.empty());
  }

  /** Ends every token, session and login of one person. Their password or account stays. */
  public void revoke(String user) {
    var people = new PeopleFiles(store);
    if (people.read().find(user).isEmpty() && Snapshot.readUsers(store).find(user).isEmpty()) {
      throw new Failure("there is no user " + Quote.of(user) + ", and nobody has signed in so");
    }
    people.change(Set.of(user), person -> Optional.of(person.revoked()));
    new TokenFiles(store).removeAllOf(Set.of(user));
  }

  /**
   * Adds all of these users, or none.
   *
   * @param replace whether a user who exists with another hash gets the new one
   */
  public void addAll(Map<String, PasswordHash> hashes, boolean replace) {
    forgetFormerUsers();
    edit(
        hashes.keySet(),
        file -> {
          List<String> clashes =
              replace
                  ? List.of()
                  : file.entries().stream()
                      .filter(
                          old -> !hashes.getOrDefault(old.user(), old.hash()).equals(old.hash()))
                      .map(Htpasswd.Entry::user)
                      .toList();
          if (!clashes.isEmpty()) {
            throw new Failure(
                "nothing was imported, because these users exist with another hash (--replace"
                    + " overwrites them): "
                    + Quote.line(String.join(", ", clashes)));
          }
          return file.with(hashes);
        });
  }

  /** A new user must not inherit the tokens of one whose line was deleted by hand. */
  private void forgetFormerUsers() {
    new TokenFiles(store).removeOrphans();
    new PeopleFiles(store).removeOrphans();
  }

  private static Htpasswd having(String user, Htpasswd file) {
    if (!file.has(user)) {
      throw new Failure("there is no user " + Quote.of(user));
    }
    return file;
  }

  private void edit(Set<String> users, UnaryOperator<Htpasswd> change) {
    refuseIfKeptElsewhere(users);
    store.update(
        StateSection.USERS,
        document -> {
          List<String> keys = KEYS.stream().filter(document.files()::containsKey).toList();
          if (keys.size() > 1) {
            throw new Failure(
                document.name()
                    + " keeps users under "
                    + String.join(" and ", keys)
                    + "; keep one key");
          }
          String key = keys.isEmpty() ? HTPASSWD : keys.get(0);
          var file = new Htpasswd(document.text(key).orElse(new TextFile(key, "")));
          StateDocument edited = document.with(key, change.apply(file).text());
          return users.contains(ADMIN) ? edited.without(ADMIN_PASSWORD) : edited;
        });
  }

  private void refuseIfKeptElsewhere(Set<String> users) {
    for (StateDocument document : store.read()) {
      if (document.section() == StateSection.USERS
          && !document.name().equals(StateSection.USERS.objectName())) {
        InvalidFile.collect(new ArrayList<>(), () -> parse(document)).orElse(List.of()).stream()
            .filter(entry -> users.contains(entry.user()))
            .findFirst()
            .ifPresent(
                entry -> {
                  throw new Failure(
                      "user %s is kept in the Secret %s; edit that one"
                          .formatted(Quote.of(entry.user()), document.name()));
                });
      }
    }
  }
}
