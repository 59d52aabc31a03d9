package io.moorgate.transfer;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import io.moorgate.config.ClientSettings;
import io.moorgate.config.Config;
import io.moorgate.http.OutgoingHttp;
import io.moorgate.http.ProxySettings;
import io.moorgate.http.TimeLimits;
import io.moorgate.identity.Credentials;
import io.moorgate.keys.Pem;
import io.moorgate.oci.Host;
import io.moorgate.oci.Repository;
import io.moorgate.os.LocalFiles;
import io.moorgate.registry.DockerLogins;
import io.moorgate.registry.RegistryEndpoint;
import io.moorgate.registry.RegistrySession;
import io.moorgate.store.DirectoryStore;
import io.moorgate.store.StateSection;
import io.moorgate.store.UserFiles;
import io.moorgate.text.Failure;
import io.moorgate.text.PasswordText;
import io.moorgate.text.TextFile;
import io.moorgate.tunnel.ClusterAccess;
import io.moorgate.tunnel.ReadyPods;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.cert.X509Certificate;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** Reaches a registry in one of four ways, and owns what that takes. */
final class RegistryConnector implements AutoCloseable {
  /** What was chosen for one client. A later change to its builder does not reach it. */
  record Choices(
      Optional<Credentials.Password> login,
      Optional<String> account,
      Optional<String> context,
      Optional<Path> caFile,
      Consumer<String> notes) {}

  /** The login for a repository, or for the catalog. It is looked for only when it is needed. */
  private interface Logins {
    Supplier<Optional<Credentials.Password>> of(Optional<Repository> repository);
  }

  private final Deque<AutoCloseable> resources = new ArrayDeque<>();
  private final Choices choices;

  RegistryConnector(Choices choices) {
    this.choices = choices;
  }

  RegistrySessions direct(URI url) {
    Host name = Host.parse(url.getAuthority());
    return sessions(name, url, false, Optional::empty, givenOrStored(name));
  }

  /** The registry that a state directory is for. Its first password serves if no other is found. */
  RegistrySessions local(DirectoryStore store) {
    store.requireState();
    var config = new ClientSettings(store.read(StateSection.CONFIG).require(Config.FILE));
    Host host = config.host();
    URI origin = URI.create(config.url().map(URI::getScheme).orElse("https") + "://" + host + "/");
    Logins own = givenOrStored(host);
    return sessions(
        host,
        origin,
        false,
        Optional::empty,
        repository -> once(() -> own.of(repository).get().or(() -> firstLogin(store))));
  }

  private static Optional<Credentials.Password> firstLogin(DirectoryStore store) {
    return Optional.of(store.path(StateSection.USERS, UserFiles.ADMIN_PASSWORD))
        .filter(Files::isReadable)
        .map(file -> PasswordText.of(LocalFiles.readText(file)))
        .map(password -> new Credentials.Password(UserFiles.ADMIN, password));
  }

  /** Any Service. It is called by its name in the cluster, so that its certificate fits. */
  RegistrySessions service(String namespace, String name, OptionalInt wanted) {
    ClusterAccess cluster = keep(ClusterAccess.connect(choices.context));
    int port = portOf(require(cluster, "services", namespace, name), wanted);
    var host = new Host(name + "." + namespace + ".svc", OptionalInt.of(port));
    int local = keep(cluster.forward(namespace, name, port)).number();
    URI origin =
        URI.create(
            (choices.caFile.isPresent() ? "https://" : "http://") + host.name() + ":" + local);
    Logins logins =
        choices
            .account
            .map(given -> as(new ServiceAccountToken(cluster, given, Optional.empty())))
            .orElseGet(() -> givenOrStored(host));
    return sessions(host, origin, true, Optional::empty, logins);
  }

  /** The registry and the realm that {@code install} put in a namespace. No Secret is read. */
  RegistrySessions installed(String namespace) {
    ClusterAccess cluster = keep(ClusterAccess.connect(choices.context));
    String text =
        require(cluster, "configmaps", namespace, "moorgate")
            .path("data")
            .path(Config.FILE)
            .asText();
    var config = new ClientSettings(TextFile.decode(Config.FILE, text.getBytes(UTF_8)));
    Host host = config.host();
    Logins logins = loginsTo(cluster, config);
    JsonNode registryService = require(cluster, "services", namespace, "moorgate-registry");
    // Knative's Service has no Pods of its own; that realm is reached where the registry says.
    Optional<JsonNode> realmService =
        cluster
            .get("services", namespace, "moorgate")
            .filter(service -> !service.at("/spec/selector").isEmpty());
    // The registry waits for Moorgate's key, so what holds up Moorgate is the cause to tell.
    realmService.ifPresent(service -> ReadyPods.await(cluster, service, choices.notes));
    ReadyPods.await(cluster, registryService, choices.notes);
    URI registry = tunnel(cluster, registryService);
    Supplier<Optional<URI>> realm =
        once(() -> realmService.map(service -> tunnel(cluster, service).resolve("/token")));
    return sessions(host, registry, true, realm, logins);
  }

  private static JsonNode require(
      ClusterAccess cluster, String resource, String namespace, String name) {
    return cluster
        .get(resource, namespace, name)
        .orElseThrow(
            () -> new Failure("the namespace " + namespace + " has no " + resource + "/" + name));
  }

  /** The port that was asked for, or else the Service's first. */
  private static int portOf(JsonNode service, OptionalInt wanted) {
    return service
        .at("/spec/ports")
        .valueStream()
        .map(port -> port.path("port").asInt())
        .filter(port -> port == wanted.orElse(port))
        .findFirst()
        .orElseThrow(() -> new Failure("the Service has no such port"));
  }

  private URI tunnel(ClusterAccess cluster, JsonNode service) {
    JsonNode meta = service.path("metadata");
    ClusterAccess.Port port =
        cluster.forward(
            meta.path("namespace").asText(),
            meta.path("name").asText(),
            portOf(service, OptionalInt.empty()));
    return URI.create("http://127.0.0.1:" + keep(port).number());
  }

  private Logins loginsTo(ClusterAccess cluster, ClientSettings config) {
    Optional<String> account = choices.account.or(config::clientAccount);
    Logins otherwise = givenOrStored(config.host());
    if (choices.login.isPresent() || account.isEmpty()) {
      return otherwise;
    }
    var token =
        new ServiceAccountToken(cluster, account.get(), Optional.of(config.accountAudience()));
    try {
      var unused = token.get();
      return as(token);
    } catch (Failure e) {
      if (choices.account.isPresent()) {
        throw e;
      }
      // Someone who may not use the usual account may still have logged in.
      return repository ->
          once(() -> Optional.of(otherwise.of(repository).get().orElseThrow(() -> e)));
    }
  }

  private static Logins as(ServiceAccountToken account) {
    return repository -> () -> Optional.of(account.get());
  }

  private Logins givenOrStored(Host host) {
    var stored = new DockerLogins(System.getenv()).at(host);
    return repository -> once(() -> choices.login.or(() -> stored.apply(repository)));
  }

  private RegistrySessions sessions(
      Host name, URI origin, boolean tunnelled, Supplier<Optional<URI>> realm, Logins logins) {
    List<X509Certificate> roots =
        choices.caFile.map(LocalFiles::readText).map(Pem::certificates).orElse(List.of());
    Set<String> onLoopback = tunnelled ? Set.of(origin.getHost()) : Set.of();
    OutgoingHttp http =
        keep(
            new OutgoingHttp(
                ProxySettings.fromEnvironment(), roots, TimeLimits.TRANSFER, onLoopback));
    return new RegistrySessions(
        name,
        repository ->
            new RegistrySession(
                http, new RegistryEndpoint(name, origin, tunnelled, realm, logins.of(repository))));
  }

  private synchronized <T extends AutoCloseable> T keep(T resource) {
    resources.push(resource);
    return resource;
  }

  private static <T> Supplier<T> once(Supplier<T> source) {
    Map<Boolean, T> kept = new ConcurrentHashMap<>();
    return () -> kept.computeIfAbsent(true, key -> source.get());
  }

  @Override
  public synchronized void close() {
    while (!resources.isEmpty()) {
      try {
        resources.pop().close();
      } catch (Exception e) {
        // The others must be closed all the same, and the work is over.
      }
    }
  }
}
