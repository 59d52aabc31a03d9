package io.moorgate.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.moorgate.access.Audit;
import io.moorgate.gate.Gate;
import io.moorgate.identity.PasswordCheck;
import io.moorgate.login.LoginDispatcher;
import io.moorgate.realm.Realm;
import io.moorgate.store.DirectoryStore;
import io.moorgate.store.Snapshot;
import io.moorgate.store.StateSection;
import io.moorgate.testing.Doors;
import io.moorgate.testing.TestClock;
import io.moorgate.text.Json;
import io.moorgate.web.Reply;
import io.moorgate.web.Request;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The realm, the gate and {@code can-i} on a state directory, read anew for each request. */
final class Exposures implements AutoCloseable {
  static final String LOCAL_PASSWORD = "local";

  final Shell shell;
  final TestClock clock = new TestClock();
  final List<JsonNode> events = new CopyOnWriteArrayList<>();
  final DirectoryStore store;

  private final LoginDispatcher logins =
      new LoginDispatcher(new PasswordCheck(Runnable::run), Optional.empty(), clock);
  private final Audit audit =
      new Audit(
          new SimpleMeterRegistry(),
          event -> events.add(Json.parse(event.get().toString().getBytes(UTF_8))),
          clock);
  private final Realm realm = new Realm(this::state, logins, audit, clock);
  private final Gate gate = new Gate(this::state, logins, audit, clock);

  Exposures(Path directory, String yaml, String... users) throws IOException {
    shell = new Shell(directory);
    store = new DirectoryStore(directory);
    configure(yaml);
    writeUsers(users);
    shell.prepare();
  }

  void configure(String yaml) throws IOException {
    shell.write("moorgate.yaml", "host: " + Doors.HOST + "\n" + yaml);
  }

  /** Writes the users' file by hand. Each has {@link #LOCAL_PASSWORD}. */
  void writeUsers(String... users) throws IOException {
    shell.write(
        "htpasswd",
        Stream.of(users)
            .map(user -> user + ":{PLAIN}" + LOCAL_PASSWORD + "\n")
            .collect(Collectors.joining()));
  }

  Snapshot state() {
    return Snapshot.read(store, clock, StateSection.values());
  }

  Reply token(String user, String password, String scope) {
    return realm
        .get(Doors.request("GET", "/token?scope=" + scope, Doors.basic(user, password)))
        .join();
  }

  /** The status of a login, on which the realm and the gate must agree. */
  int login(String user, String password) {
    int status = token(user, password, "").status();
    assertThat(gate(user, password, "GET", "/v2/")).isEqualTo(status);
    return status;
  }

  /** Whether a caller may do something, on which all three must agree. */
  boolean may(
      String user, String password, String action, String repository, String... canIOptions) {
    boolean catalog = action.equals("catalog");
    String scope = catalog ? "registry:catalog:*" : "repository:" + repository + ":" + action;
    String token = Doors.json(token(user, password, scope)).required("token").asText();
    boolean granted =
        !state()
            .tokens()
            .orElseThrow()
            .verify(token, clock.instant())
            .orElseThrow()
            .access()
            .isEmpty();
    String method = Map.of("push", "PUT", "delete", "DELETE").getOrDefault(action, "GET");
    String target = catalog ? "/v2/_catalog" : "/v2/" + repository + "/manifests/v1";

    assertThat(gate(user, password, method, target)).isEqualTo(granted ? 200 : 403);
    assertThat(
            shell
                .run("can-i " + action + " " + repository + " --as user:" + user, canIOptions)
                .out())
        .startsWith(granted ? "yes" : "no");
    return granted;
  }

  String lastReason() {
    return events.get(events.size() - 1).path("reason").asText();
  }

  private int gate(String user, String password, String method, String target) {
    Request request =
        Doors.request(
            "GET",
            "/auth/nginx",
            Doors.basic(user, password),
            "X-Original-Method: " + method,
            "X-Original-URI: " + target);
    return gate.check(io.moorgate.gate.Proxy.NGINX, request).join().status();
  }

  @Override
  public void close() {
    logins.close();
    store.close();
  }
}
