package io.moorgate.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.moorgate.config.Config;
import io.moorgate.identity.AccessToken;
import io.moorgate.identity.Account;
import io.moorgate.identity.Htpasswd;
import io.moorgate.identity.PasswordHash;
import io.moorgate.identity.Person;
import io.moorgate.keys.Certificates;
import io.moorgate.keys.SigningKey;
import io.moorgate.testing.SuppliedKey;
import io.moorgate.testing.TestClock;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.mindrot.jbcrypt.BCrypt;

/** What every kind of store must do. */
public abstract class StoreContract {
  static final PasswordHash HASH = PasswordHash.parse(BCrypt.hashpw("password", BCrypt.gensalt(4)));
  static final Duration KEY_LIFETIME = Duration.ofDays(90);
  private static final List<String> HOSTS = List.of("localhost", "127.0.0.1", "::1");

  final TestClock clock = new TestClock();
  private final List<Store> opened = new CopyOnWriteArrayList<>();

  /** Every call within one test opens the same state, which is empty at first. */
  protected abstract Store open();

  @AfterEach
  protected void closeStores() {
    opened.forEach(Store::close);
  }

  @Test
  protected void whatOneWritesAnotherReads() {
    assertThat(store().read()).isEmpty();
    write(StateSection.CONFIG, Config.FILE, "# grüße\r\n");
    assertThat(store().read(StateSection.CONFIG).require(Config.FILE).text()).contains("# grüße");
    assertThat(store().read())
        .extracting(StateDocument::section)
        .containsExactly(StateSection.CONFIG);
    assertThat(store().read(StateSection.USERS).isEmpty()).isTrue();
  }

  @Test
  protected void concurrentWritersLoseNothing() throws Exception {
    together(
        4,
        writer -> {
          var users = new UserFiles(store());
          IntStream.range(0, 4).forEach(n -> users.add("user-" + writer + "-" + n, HASH));
          return writer;
        });
    assertThat(Snapshot.readUsers(store()).entries()).hasSize(16);
  }

  @Test
  protected void replicasThatAddTokensAtOnceLoseNone() throws Exception {
    LiveState live = follow();
    together(
        4,
        writer -> {
          var people = new PeopleFiles(store());
          for (String user : List.of("alice", "bob", "carol")) {
            AccessToken token = PeopleFilesTest.token(user, "t" + writer, clock.instant());
            people.put(
                user, old -> old.orElse(new Person(user, new Account.Local())).withToken(token));
          }
          return writer;
        });

    await().until(() -> live.get().allAccessTokens().count() == 12);
  }

  @Test
  protected void twoFirstStartsAgreeOnTheKeysAndTheAdminPassword() throws Exception {
    write(StateSection.CONFIG, Config.FILE, "host: example.com");
    List<List<Object>> seen =
        together(
            2,
            replica -> {
              Store store = store();
              ServingKey serving = new StateInitializer(store, HOSTS, clock).prepare();
              return List.of(
                  serving.pair().certificate(),
                  store.read(StateSection.SIGNING),
                  store.read(StateSection.USERS));
            });
    assertThat(seen.get(0)).isEqualTo(seen.get(1));
    String password = store().read(StateSection.USERS).require(UserFiles.ADMIN_PASSWORD).text();
    assertThat(Snapshot.readUsers(store()).find("admin").orElseThrow().hash().matches(password))
        .isTrue();
    assertThat(SigningFiles.parseAuthority(store().read(StateSection.AUTHORITY)).issued(signer()))
        .isTrue();
  }

  @Test
  protected void aSecondStartChangesNothing() {
    start();
    List<StateDocument> before = store().read();
    start();
    assertThat(store().read()).isEqualTo(before);
  }

  @Test
  protected void theAdminStaysRemoved() {
    start();
    new UserFiles(store()).remove("admin");
    start();
    assertThat(Snapshot.readUsers(store()).entries()).isEmpty();
    assertThat(store().read(StateSection.USERS).text(UserFiles.ADMIN_PASSWORD)).isEmpty();
  }

  @Test
  protected void aBadStateStopsTheStartWithEveryFaultAndNoWrite() {
    write(StateSection.CONFIG, Config.FILE, "host: example.com\nrulez: []");
    write(StateSection.USERS, "htpasswd", "no colon");
    assertThatThrownBy(new StateInitializer(store(), HOSTS, clock)::prepare)
        .hasMessageContainingAll("moorgate.yaml:2", "htpasswd:1");
    assertThat(store().read()).hasSize(2);
  }

  @Test
  protected void keysAreRenewedUnderTheirOwnCasWhenAThirdOfTheirLifeIsLeft() {
    ServingKey serving = start();
    X509Certificate first = signer();
    StateDocument ca = store().read(StateSection.AUTHORITY);
    renewAfter(Duration.ofDays(59));
    assertThat(signer()).isEqualTo(first);
    renewAfter(Duration.ofDays(2));
    assertThat(Certificates.end(signer())).isEqualTo(clock.instant().plus(KEY_LIFETIME));
    assertThat(store().read(StateSection.AUTHORITY)).isEqualTo(ca);
    X509Certificate renewed =
        ServingKey.parse(store().read(StateSection.SERVING)).pair().certificate();
    assertThat(renewed).isNotEqualTo(serving.pair().certificate());
    assertThat(serving.authority().issued(renewed)).isTrue();
    assertThat(SigningFiles.parseAuthority(ca).issued(renewed)).isFalse();
  }

  @Test
  protected void aStartAfterTheKeyHasExpiredRenewsIt() {
    start();
    clock.advance(KEY_LIFETIME.multipliedBy(2));
    start();
    assertThat(Certificates.isValidAt(signer(), clock.instant())).isTrue();
  }

  @Test
  protected void aRotationKeepsTheCa() {
    start();
    var files = new SigningFiles(store(), clock);
    SigningKey before = files.read();
    assertThat(files.rotate(KEY_LIFETIME).roots()).isEqualTo(before.roots());
    assertThat(signer().getPublicKey()).isNotEqualTo(before.pair().certificate().getPublicKey());
  }

  @Test
  protected void aSuppliedKeyIsNeverOverwritten() {
    start();
    var key = SuppliedKey.create("EC", 256, clock.instant());
    StateDocument supplied =
        store()
            .update(
                StateSection.SIGNING,
                d -> d.with("tls.key", key.pkcs8()).with("tls.crt", key.certificate()));
    var files = new SigningFiles(store(), clock);
    renewAfter(Duration.ofDays(29));
    start();
    files.renew(KEY_LIFETIME);
    assertThatThrownBy(() -> files.rotate(KEY_LIFETIME)).hasMessageContaining("never replaces");
    clock.advance(Duration.ofDays(2));
    assertThatThrownBy(this::start).hasMessageContaining("tls.crt:1: the certificate expired");
    assertThat(store().read(StateSection.SIGNING)).isEqualTo(supplied);
  }

  @Test
  protected void aBadEditLeavesTheLastGoodVersionWhileRemovalsTakeEffect() {
    new UserFiles(store()).addAll(Map.of("alice", HASH, "bob", HASH), false);
    LiveState live = follow();
    write(StateSection.CONFIG, Config.FILE, "host: [");
    new UserFiles(store()).remove("bob");
    await()
        .until(
            () -> live.rejected(StateSection.CONFIG) == 1 && users(live).equals(List.of("alice")));
    assertThat(live.get().config().host()).hasToString("example.com");

    write(StateSection.USERS, "htpasswd", "no colon");
    write(StateSection.CONFIG, Config.FILE, "host: example.org");
    await()
        .until(
            () ->
                live.rejected(StateSection.USERS) == 1 && live.rejected(StateSection.CONFIG) == 0);
    assertThat(live.get().config().host()).hasToString("example.org");
    assertThat(users(live)).containsExactly("alice");

    store().update(StateSection.USERS, document -> document.without("htpasswd"));
    await().until(() -> users(live).isEmpty());
  }

  Store store() {
    Store store = open();
    opened.add(store);
    return store;
  }

  ServingKey start() {
    write(StateSection.CONFIG, Config.FILE, "host: example.com");
    return new StateInitializer(store(), HOSTS, clock).prepare();
  }

  LiveState follow() {
    write(StateSection.CONFIG, Config.FILE, "host: example.com");
    var live = new LiveState(store(), clock);
    live.watch();
    return live;
  }

  X509Certificate signer() {
    return new SigningFiles(store(), clock).read().pair().certificate();
  }

  static List<String> users(LiveState live) {
    return live.get().users().entries().stream().map(Htpasswd.Entry::user).toList();
  }

  private void write(StateSection section, String file, String text) {
    store().update(section, document -> document.with(file, text));
  }

  private void renewAfter(Duration time) {
    clock.advance(time);
    Store store = store();
    new KeyRenewal(store, HOSTS, clock).renew(Snapshot.read(store, clock, StateSection.values()));
  }

  private static <T> List<T> together(int count, IntFunction<T> work) throws Exception {
    var barrier = new CyclicBarrier(count);
    List<FutureTask<T>> tasks =
        IntStream.range(0, count)
            .mapToObj(
                n ->
                    new FutureTask<>(
                        () -> {
                          barrier.await();
                          return work.apply(n);
                        }))
            .toList();
    tasks.forEach(task -> new Thread(task).start());
    List<T> results = new ArrayList<>();
    for (FutureTask<T> task : tasks) {
      results.add(task.get(1, TimeUnit.MINUTES));
    }
    return results;
  }
}
