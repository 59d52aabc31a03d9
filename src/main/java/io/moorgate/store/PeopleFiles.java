package io.moorgate.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import com.fasterxml.jackson.databind.JsonNode;
import io.moorgate.identity.Account;
import io.moorgate.identity.People;
import io.moorgate.identity.Person;
import io.moorgate.identity.Users;
import io.moorgate.text.Failure;
import io.moorgate.text.InvalidFile;
import io.moorgate.text.Json;
import io.moorgate.text.TextFile;
import java.time.DateTimeException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.codec.digest.DigestUtils;

/**
 * The people, spread by name over sixteen files, each of which is a Secret in a cluster. All of one
 * person is in one file, so each change to them is whole.
 */
public final class PeopleFiles {
  private static final int COUNT = 16;
  static final List<String> FILES = IntStream.range(0, COUNT).mapToObj(PeopleFiles::file).toList();

  /** A Secret ends at 1 MiB. What lies between is room to note uses, and to sign people out. */
  private static final int MAX_BYTES = 900 << 10;

  private static final int VERSION = 1;

  private final Store store;

  public PeopleFiles(Store store) {
    this.store = store;
  }

  private static String file(int number) {
    return Integer.toHexString(number) + ".json";
  }

  static String fileOf(String name) {
    return file(Math.floorMod(DigestUtils.sha256(name)[0], COUNT));
  }

  /** The people of every file of a document, by name. */
  static Map<String, Person> parse(StateDocument document) {
    Map<String, Person> people = new HashMap<>();
    FILES.forEach(file -> people.putAll(parse(document, file)));
    return Map.copyOf(people);
  }

  private static Map<String, Person> parse(StateDocument document, String name) {
    Map<String, Person> people = new TreeMap<>();
    TextFile file = document.text(name).orElse(null);
    if (file == null) {
      return people;
    }
    JsonNode json = Json.parse(file);
    if (json.path("version").asInt() != VERSION || !json.path("people").isArray()) {
      throw new InvalidFile(
          file.name(), 1, "this release reads format " + VERSION + " only; upgrade Moorgate");
    }
    for (JsonNode entry : json.path("people")) {
      try {
        Person person = PersonJson.read(entry);
        // No change would ever find them there.
        if (!fileOf(person.name()).equals(name) || people.put(person.name(), person) != null) {
          throw new IllegalArgumentException("it is in the wrong file, or written twice");
        }
      } catch (IllegalArgumentException | DateTimeException e) {
        throw new InvalidFile(
            file.name(), 1, "person " + (people.size() + 1) + " is damaged: " + Failure.explain(e));
      }
    }
    return people;
  }

  public People read() {
    return new People(
        store.read().stream()
            .filter(document -> document.section() == StateSection.PEOPLE)
            .map(PeopleFiles::parse)
            .toList());
  }

  /**
   * Creates or changes one person, and gives them as they now stand. {@code change} may be called
   * more than once.
   *
   * @throws Failure if their file is full
   */
  public Person put(String name, Function<Optional<Person>, Person> change) {
    return requireNonNull(
        edit(
                fileOf(name),
                MAX_BYTES,
                people -> people.put(name, change.apply(Optional.ofNullable(people.get(name)))))
            .get(name));
  }

  /** Changes those of these people who exist, with one write to each file. Nothing removes one. */
  public void change(Set<String> names, Function<Person, Optional<Person>> change) {
    for (String file : names.stream().map(PeopleFiles::fileOf).distinct().toList()) {
      edit(
          file,
          Integer.MAX_VALUE,
          people ->
              names.forEach(
                  name ->
                      people.computeIfPresent(name, (key, old) -> change.apply(old).orElse(null))));
    }
  }

  private Map<String, Person> edit(String file, int limit, Consumer<Map<String, Person>> change) {
    var result = new AtomicReference<Map<String, Person>>();
    store.update(
        StateSection.PEOPLE,
        file,
        document -> {
          Map<String, Person> before = parse(document, file);
          Map<String, Person> after = new TreeMap<>(before);
          change.accept(after);
          result.set(after);
          return after.equals(before) ? document : written(document, file, after, limit);
        });
    return requireNonNull(result.get());
  }

  private static StateDocument written(
      StateDocument document, String file, Map<String, Person> people, int limit) {
    String text =
        people.values().stream()
            .map(person -> PersonJson.write(person).toString())
            .collect(joining(",\n", "{\"version\":" + VERSION + ",\"people\":[\n", "\n]}\n"));
    if (text.getBytes(UTF_8).length > limit) {
      throw new Failure(
          "there is no room for more people or tokens; an administrator can make some with"
              + " `moorgate user remove` and `moorgate token revoke`");
    }
    return document.with(file, text);
  }

  /** Deletes the local users who are gone, so that no later user of the name inherits anything. */
  void removeOrphans() {
    People before = read();
    // Whoever is in that list was a user by then, so a user missing now has left.
    Users users = Snapshot.readUsers(store);
    change(
        orphans(before, users).map(Person::name).collect(toSet()),
        person ->
            Optional.of(person).filter(now -> !before.find(now.name()).equals(Optional.of(now))));
  }

  static Stream<Person> orphans(People people, Users users) {
    return people
        .all()
        .filter(
            person ->
                person.account() instanceof Account.Local && users.find(person.name()).isEmpty());
  }
}
