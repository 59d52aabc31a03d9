package io.moorgate.console;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.moorgate.access.Audit;
import io.moorgate.access.MemoryStore;
import io.moorgate.config.Config;
import io.moorgate.gate.Gate;
import io.moorgate.identity.PasswordCheck;
import io.moorgate.inventory.OwnRegistry;
import io.moorgate.inventory.RepositoryNames;
import io.moorgate.login.LoginDispatcher;
import io.moorgate.realm.Realm;
import io.moorgate.store.LiveState;
import io.moorgate.store.ServingKey;
import io.moorgate.store.StateInitializer;
import io.moorgate.store.StateSection;
import io.moorgate.testing.Doors;
import io.moorgate.testing.TestClock;
import io.moorgate.text.Failure;
import io.moorgate.text.Json;
import io.moorgate.web.Reply;
import io.moorgate.web.Request;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;

/** A console and a realm on a state in memory, with the local users alice and bob. */
final class ConsoleFixture implements AutoCloseable {
  static final String PASSWORD = "open sesame";
  static final String RULES =
      """
      rules:
        - {subjects: [authenticated], actions: [pull, push], repositories: ["${user}/**"], apps: ["*"]}
        - {subjects: ["group:ops"], actions: [pull], repositories: ["ops/*"], apps: [moorgate-status]}
      """;

  final TestClock clock = new TestClock();
  final MemoryStore store = new MemoryStore();
  final List<JsonNode> events = new CopyOnWriteArrayList<>();
  final LoginDispatcher logins =
      new LoginDispatcher(new PasswordCheck(Runnable::run), Optional.empty(), clock);
  final LiveState state;
  final Realm realm;
  final Gate gate;
  final Console console;

  ConsoleFixture(String yaml) {
    configure(yaml);
    store.write(
        StateSection.USERS, "htpasswd", "alice:{PLAIN}%1$s\nbob:{PLAIN}%1$s\n".formatted(PASSWORD));
    state = new LiveState(store, clock);
    ServingKey serving = new StateInitializer(store, List.of("localhost"), clock).prepare(state);
    state.watch();
    var audit =
        new Audit(
            new SimpleMeterRegistry(),
            event -> events.add(Json.parse(event.get().toString().getBytes(UTF_8))),
            clock);
    var registry =
        new OwnRegistry(
            state,
            config -> {
              throw new Failure("there is no registry");
            },
            clock);
    realm = new Realm(state, logins, audit, clock);
    gate = new Gate(state, logins, audit, clock);
    console =
        new Console(
            new Backend(
                state,
                store,
                logins,
                audit,
                registry,
                new RepositoryNames(registry, clock),
                serving::pair,
                Optional.empty(),
                mirror -> "",
                clock));
  }

  /** The host is a closed port of loopback, since the page Status calls it. */
  void configure(String yaml) {
    store.write(StateSection.CONFIG, Config.FILE, "host: localhost:1\n" + yaml);
  }

  Tab tab() {
    return new Tab(console);
  }

  Tab signedIn(String user) {
    Tab tab = tab();
    assertThat(tab.signIn(user, PASSWORD).status()).isEqualTo(303);
    // Until then, a replica waits for a session that it does not know.
    clock.advance(Duration.ofSeconds(5));
    return tab;
  }

  Reply atRealm(String user, String password) {
    return realm.get(Doors.request("GET", "/token", Doors.basic(user, password))).join();
  }

  boolean may(String user, String password, String method, String repository) {
    Request request =
        Doors.request(method, "/v2/" + repository + "/manifests/1", Doors.basic(user, password));
    return gate.checkForMirror(request).join().status() == 200;
  }

  List<String> eventNames() {
    return events.stream().map(event -> event.path("event").asText()).toList();
  }

  @Override
  public void close() {
    console.close();
    logins.close();
  }
}
