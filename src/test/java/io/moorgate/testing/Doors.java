package io.moorgate.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.moorgate.access.Audit;
import io.moorgate.config.Config;
import io.moorgate.gate.AppGate;
import io.moorgate.gate.Gate;
import io.moorgate.gate.Proxy;
import io.moorgate.identity.CredentialKeys;
import io.moorgate.identity.Htpasswd;
import io.moorgate.identity.PasswordCheck;
import io.moorgate.identity.PasswordHash;
import io.moorgate.identity.Users;
import io.moorgate.keys.CertificateAuthority;
import io.moorgate.keys.CertifiedKey;
import io.moorgate.keys.Pem;
import io.moorgate.keys.RegistryTokens;
import io.moorgate.keys.SigningKey;
import io.moorgate.login.LoginDispatcher;
import io.moorgate.realm.Realm;
import io.moorgate.store.Snapshot;
import io.moorgate.text.Json;
import io.moorgate.text.TextFile;
import io.moorgate.web.Reply;
import io.moorgate.web.Request;
import io.vertx.core.MultiMap;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.stream.Stream;
import org.mindrot.jbcrypt.BCrypt;

/** A realm and a gate on one snapshot, with no server. Its users share one password. */
public final class Doors {
  public static final String HOST = "registry.example.com";
  public static final String PASSWORD = "pä:ss wörd";
  public static final String STRANGER = "";
  public static final Duration KEY_LIFETIME = Duration.ofDays(90);
  public static final String RULES =
      """
      rules:
        - {subjects: ["user:admin"], actions: [pull, push, delete, catalog], repositories: ["**"]}
        - {subjects: ["user:alice"], actions: [pull, push], repositories: ["apps/*"]}
        - {subjects: ["user:bob"], actions: [pull], repositories: ["apps/*"]}
        - {subjects: [anyone], actions: [pull], repositories: ["public/**"]}
      """;
  private static final PasswordHash HASH =
      PasswordHash.parse(BCrypt.hashpw(PASSWORD, BCrypt.gensalt(4)));
  private static final Users USERS =
      new Users(
          Stream.of("admin", "alice", "bob")
              .map(user -> new Htpasswd.Entry(user, HASH, "htpasswd", 1))
              .toList());

  public final TestClock clock = new TestClock();
  public final List<JsonNode> events = new CopyOnWriteArrayList<>();
  public final LoginDispatcher logins;
  public final Audit audit;
  public final Realm realm;
  public final Gate gate;
  public final AppGate apps;
  private final SimpleMeterRegistry metrics = new SimpleMeterRegistry();
  private final CertificateAuthority authority =
      CertificateAuthority.create(SigningKey.AUTHORITY_NAME, clock.instant());
  private SigningKey key = newKey();
  private Snapshot state;

  /** Opens the doors with these lines of {@code moorgate.yaml}, which need name no host. */
  public Doors(String yaml) {
    this(yaml, Runnable::run);
  }

  public Doors(String yaml, Executor hashing) {
    state = snapshot(config(yaml), key);
    logins = new LoginDispatcher(new PasswordCheck(hashing), Optional.empty(), clock);
    audit =
        new Audit(
            metrics,
            event -> events.add(Json.parse(event.get().toString().getBytes(UTF_8))),
            clock);
    realm = new Realm(this::state, logins, audit, clock);
    gate = new Gate(this::state, logins, audit, clock);
    apps = new AppGate(this::state, logins, audit);
  }

  public Snapshot state() {
    return state;
  }

  public void configure(String yaml) {
    state = snapshot(config(yaml), key);
  }

  public void rotate() {
    key = newKey();
    state = snapshot(state.config(), key);
  }

  public Reply getToken(String authorization, String query) {
    return realm.get(request("GET", "/token?" + query, authorization)).join();
  }

  /** An {@code Authorization} header with the token that the realm gives for these scopes. */
  public String bearer(String authorization, String scopes) {
    return "Bearer "
        + json(getToken(authorization, "scope=" + scopes.replace(' ', '+')))
            .required("token")
            .asText();
  }

  /** Asks the gate as nginx does. */
  public Reply ask(String authorization, String method, String target, String... headers) {
    Request request = request("GET", "/auth/nginx", authorization, headers);
    request.headers().add("X-Original-Method", method).add("X-Original-URI", target);
    return ask(request);
  }

  public Reply ask(Request request) {
    return gate.check(Proxy.NGINX, request).join();
  }

  public long counted(String door, String outcome) {
    return (long)
        metrics.get("moorgate.requests").tags("door", door, "outcome", outcome).counter().count();
  }

  public long counted(String counter) {
    return (long) metrics.get(counter).counter().count();
  }

  /** A request with further headers, each written {@code Name: value}. */
  public static Request request(
      String method, String target, String authorization, String... headers) {
    MultiMap all = MultiMap.caseInsensitiveMultiMap();
    if (!authorization.isEmpty()) {
      all.add("Authorization", authorization);
    }
    for (String header : headers) {
      String[] parts = header.split(": ", 2);
      all.add(parts[0], parts[1]);
    }
    return new Request(method, target, all, "127.0.0.1");
  }

  public static String basic(String user) {
    return basic(user, PASSWORD);
  }

  public static String basic(String user, String password) {
    return "Basic " + Base64.getEncoder().encodeToString((user + ":" + password).getBytes(UTF_8));
  }

  public static JsonNode json(Reply reply) {
    return Json.parse(reply.body().getBytes(UTF_8));
  }

  private SigningKey newKey() {
    CertifiedKey leaf = authority.issueSigner(clock.instant(), KEY_LIFETIME);
    return SigningKey.parse(
        new TextFile("tls.key", Pem.write(leaf.key())),
        new TextFile("tls.crt", Pem.write(leaf.chain())),
        Optional.of(new TextFile("ca.crt", Pem.write(authority.root().chain()))));
  }

  private static Config config(String yaml) {
    return Config.parse(new TextFile(Config.FILE, "host: " + HOST + "\n" + yaml));
  }

  private static Snapshot snapshot(Config config, SigningKey key) {
    var tokens = new RegistryTokens(key, config.token().issuer(), config.token().service());
    return new Snapshot(
        config,
        USERS,
        Optional.of(tokens),
        Optional.empty(),
        CredentialKeys.NONE,
        List.of(),
        Map.of(),
        Optional.empty());
  }
}
