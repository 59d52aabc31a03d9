package io.moorgate.store;

import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.moorgate.access.MemoryStore;
import io.moorgate.config.Config;
import io.moorgate.identity.AccessToken;
import io.moorgate.identity.AccessTokenLimits;
import io.moorgate.identity.Account;
import io.moorgate.identity.Person;
import io.moorgate.identity.Randomness;
import io.moorgate.oci.Action;
import io.moorgate.testing.TestClock;
import io.moorgate.text.Glob;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class PeopleFilesTest {
  private final TestClock clock = new TestClock();
  private final MemoryStore store = new MemoryStore();
  private final PeopleFiles files = new PeopleFiles(store);
  private final AtomicInteger writes = new AtomicInteger();

  static AccessToken token(String user, String name, Instant now) {
    var limits =
        new AccessTokenLimits(
            Set.of(Action.PULL, Action.PUSH), List.of(Glob.parse("team/" + name + "/**")));
    return new AccessToken(
        name, user, AccessToken.digestOf(user + name), now, now.plus(Duration.ofDays(90)), limits);
  }

  @Test
  void tenThousandTokensOfAsManyPeopleFillNoSecret() {
    Map<String, List<String>> lines = new TreeMap<>();
    for (int n = 0; n < 10_000; n++) {
      String name = "person-" + n + "@example.com";
      Set<String> groups =
          Stream.generate(() -> UUID.randomUUID().toString()).limit(10).collect(toSet());
      Person person =
          new Person(
                  name,
                  new Account.Provider(
                      "https://login.example.com/realms/staff",
                      UUID.randomUUID().toString(),
                      groups,
                      true,
                      clock.instant()))
              .withSession(Randomness.text(16), clock.instant())
              .withToken(token(name, "deploy", clock.instant()).usedAt(clock.instant()));
      lines
          .computeIfAbsent(PeopleFiles.fileOf(name), file -> new ArrayList<>())
          .add(PersonJson.write(person).toString());
    }
    lines.forEach(
        (file, people) ->
            store.write(
                StateSection.PEOPLE,
                file,
                "{\"version\":1,\"people\":[" + String.join(",", people) + "]}"));

    add("one-more", "ci");

    assertThat(files.read().all().flatMap(Person::credentials)).hasSize(10_001);
    assertThat(store.read(StateSection.PEOPLE).files().values())
        .hasSize(16)
        .allMatch(file -> file.remaining() < 700 << 10);
  }

  @Test
  void aFullFileTakesNoMoreAndStillLetsPeopleGo() {
    add("alice", "ci");
    var huge = new Account.Directory("x".repeat(950 << 10), "id");

    assertThatThrownBy(() -> files.put("alice", old -> old.orElseThrow().with(huge)))
        .hasMessageContaining("no room");
    files.change(Set.of("alice"), person -> Optional.of(person.with(huge)));
    files.change(Set.of("alice"), person -> Optional.of(person.revoked()));
    assertThat(files.read().find("alice").orElseThrow().tokens()).isEmpty();
  }

  @Test
  void aPersonHasFiftyTokens() {
    IntStream.range(0, 50).forEach(n -> add("alice", "t" + n));

    assertThatThrownBy(() -> add("alice", "more")).hasMessageContaining("at most 50");
  }

  @Test
  void aPersonWhomNoChangeWouldFindIsAFault() {
    String wrong =
        PeopleFiles.FILES.stream()
            .filter(file -> !file.equals(PeopleFiles.fileOf("alice")))
            .findFirst()
            .orElseThrow();
    store.write(
        StateSection.PEOPLE,
        wrong,
        "{\"version\":1,\"people\":[{\"name\":\"alice\",\"from\":\"local\"}]}");

    assertThatThrownBy(files::read).hasMessageContaining("in the wrong file");
  }

  @Test
  void aTokenCostsOneWriteAnHourWhateverTheReplicas() {
    store.write(StateSection.CONFIG, Config.FILE, "host: registry");
    store.write(StateSection.USERS, "htpasswd", "alice:{PLAIN}x");
    add("alice", "own");
    new TokenFiles(store).add(token("alice", "given", clock.instant()));
    var state = new LiveState(store, clock);
    state.watch();
    store.write(StateSection.CONFIG, Config.FILE, "host: registry\n");
    state.onChange(writes::incrementAndGet);
    List<TokenUses> replicas = List.of(new TokenUses(), new TokenUses());
    Instant start = clock.instant();

    for (int minute = 0; minute < 90; minute++) {
      replicas.forEach(
          uses ->
              state.get().allAccessTokens().forEach(token -> uses.note(token, clock.instant())));
      replicas.forEach(uses -> uses.writeIfDue(store, state.get(), clock.instant()));
      clock.advance(Duration.ofMinutes(1));
    }

    assertThat(writes).as("two tokens, in two hours").hasValue(4);
    assertThat(state.get().allAccessTokens().map(AccessToken::lastUsed))
        .hasSize(2)
        .containsOnly(Optional.of(start.plus(Duration.ofHours(1))));
  }

  @Test
  void anAdministratorsTokenGoesAmongItsUsersOwnOnceTheirFileIsFull() {
    store.write(StateSection.USERS, "htpasswd", "alice:{PLAIN}x");
    store.write(StateSection.TOKENS, "version", "1");
    store.write(StateSection.TOKENS, "tokens.json", "[]" + " ".repeat(900 << 10));
    var tokens = new TokenFiles(store);

    tokens.add(token("alice", "ci", clock.instant()));
    assertThat(tokens.list()).isEmpty();
    assertThat(tokens.listAll()).hasSize(1);

    tokens.revoke("ci");
    assertThat(tokens.listAll()).isEmpty();
  }

  @Test
  void aNameThatSeveralHaveIsRevokedOnlyWithItsUser() {
    add("alice", "ci");
    add("bob", "ci");
    var tokens = new TokenFiles(store);

    assertThatThrownBy(() -> tokens.revoke("ci")).hasMessageContaining("--for");
    tokens.revoke("ci", "bob");
    assertThat(tokens.listAll()).extracting(AccessToken::user).containsExactly("alice");
  }

  @Test
  void aNewUserInheritsNothingFromOneWhoseLineWasDeleted() {
    add("alice", "ci");

    new UserFiles(store).add("alice", StoreContract.HASH);

    assertThat(files.read().all()).isEmpty();
  }

  private void add(String user, String name) {
    files.put(
        user,
        old ->
            old.orElse(new Person(user, new Account.Local()))
                .withToken(token(user, name, clock.instant())));
  }
}
