package io.moorgate.cli;

import static io.moorgate.server.Listeners.orUsual;

import io.moorgate.lifecycle.CollectionLock;
import io.moorgate.mirror.MirrorContext;
import io.moorgate.oci.Host;
import io.moorgate.server.ImageTraffic;
import io.moorgate.server.KubernetesPlatform;
import io.moorgate.server.Listeners;
import io.moorgate.server.MachinePlatform;
import io.moorgate.server.Platform;
import io.moorgate.server.RegistryPort;
import io.moorgate.server.Server;
import io.moorgate.server.Service;
import io.moorgate.server.StarterConfig;
import io.moorgate.server.tls.SuppliedCertificate;
import io.moorgate.store.ClusterStore;
import io.moorgate.store.DirectoryStore;
import io.moorgate.store.Snapshot;
import io.moorgate.store.StateSection;
import io.moorgate.store.Store;
import io.moorgate.text.Address;
import io.moorgate.text.Endpoint;
import io.moorgate.text.Quote;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Runs the service. */
@Command(
    name = "serve",
    description = {
      "Run the token realm, the gate and the admission webhook.",
      "Creates whatever state is missing. Listens on loopback, unless it runs in a Pod.",
      "With PORT set and no --listen it is serverless: it opens that port, and runs no controller."
    },
    footer = "moorgate serve --with-registry")
final class ServeCommand extends StateCommand {

  @Option(
      names = "--listen",
      paramLabel = "H:P",
      description = "For HTTP (default port: 8080), or unix:PATH.")
  @Nullable Endpoint listen;

  @Option(
      names = "--tls-listen",
      paramLabel = "H:P",
      description = "For HTTPS (default port: 8443).")
  @Nullable Address tlsListen;

  @Mixin TlsOptions certificate;

  @Option(
      names = "--management-listen",
      paramLabel = "H:P",
      description = "For health and metrics (default port: 9000).")
  @Nullable Address managementListen;

  @Option(
      names = "--with-registry",
      description =
          "Also run Distribution, on one port with the mirrors and /token. It is fetched if the PATH has none.")
  boolean withRegistry;

  @Option(
      names = "--registry-listen",
      paramLabel = "H:P",
      description = "For that registry (default port: that of `host`, or 5000).")
  @Nullable Address registryListen;

  @Mixin CacheOptions cacheOptions;

  @Override
  void runInDirectory(DirectoryStore directory) {
    Optional<SuppliedCertificate> supplied = checked(certificate::read);
    Optional<Path> program =
        withRegistry ? Optional.of(new DistributionProgram(terminal()).find()) : Optional.empty();
    Listeners listeners = listeners(supplied.isPresent()).checked();
    Address host = orUsual(registryListen, StarterConfig.REGISTRY_PORT);
    if (withRegistry && directory.read(StateSection.CONFIG).isEmpty()) {
      // Before it is written into a config, where it would outlast this start.
      host = listeners.checkedBeside(host);
      registryListen = host;
    }
    // A socket is reached through the proxy at the registry's own address.
    StarterConfig.createIfMissing(
        directory,
        host,
        !withRegistry && listeners.plain() instanceof Address realm ? realm : host,
        withRegistry && supplied.isPresent());
    Optional<MirrorContext> cache =
        openCache(
            program.map(any -> directory.path(StateSection.CONFIG, "cache")),
            Optional.of(directory.path(StateSection.CONFIG, "mirrors")));
    Service service = service(new MachinePlatform(directory), listeners, supplied);
    if (program.isEmpty()) {
      serve(directory, service, listeners, new ImageTraffic(cache, Optional.empty()));
      return;
    }
    Snapshot state = service.state().get();
    Address front =
        listeners.checkedBeside(
            orUsual(
                registryListen, state.config().host().port().orElse(StarterConfig.REGISTRY_PORT)));
    noteOtherPort(state.config().host(), front);
    var collection = new CollectionLock(CollectionLock.imagesOf(directory));
    try (var registry = LocalRegistry.start(program.get(), directory, state, this::registryEnded)) {
      var port = new RegistryPort(front, supplied.isPresent(), registry.address(), collection);
      serve(directory, service, listeners, new ImageTraffic(cache, Optional.of(port)));
    }
  }

  @Override
  void runInCluster(ClusterStore cluster) {
    if (withRegistry) {
      throw wrongUsage(
          "--with-registry keeps its images in the state directory, so it needs --dir");
    }
    Optional<SuppliedCertificate> supplied = checked(certificate::read);
    Listeners listeners = listeners(supplied.isPresent()).checked();
    Optional<MirrorContext> cache = openCache(Optional.empty(), Optional.empty());
    Service service = service(new KubernetesPlatform(cluster, clock()), listeners, supplied);
    serve(cluster, service, listeners, new ImageTraffic(cache, Optional.empty()));
  }

  private Optional<MirrorContext> openCache(Optional<Path> usual, Optional<Path> usualLogins) {
    return checked(() -> cacheOptions.open(usual, usualLogins, terminal(), clock()));
  }

  private Service service(
      Platform platform, Listeners listeners, Optional<SuppliedCertificate> supplied) {
    return listeners
        .tls()
        .map(tls -> Service.resident(platform, tls.host(), supplied, clock()))
        .orElseGet(() -> Service.serverless(platform, clock()));
  }

  private void serve(Store store, Service service, Listeners listeners, ImageTraffic traffic) {
    Snapshot state = service.state().get();
    exitCode =
        Server.serve(
            service,
            listeners,
            traffic,
            () -> out().println(Welcome.text(store, state, listeners, traffic.registry())));
  }

  /** Knative names the one port that it routes to in {@code PORT}. */
  private Listeners listeners(boolean hasCertificate) {
    Optional<String> port = terminal().variable("PORT");
    if (listen != null || port.isEmpty()) {
      return new Listeners(
          "--listen",
          listen != null ? listen : orUsual(null, 8080),
          Optional.of(orUsual(tlsListen, 8443)),
          Optional.of(orUsual(managementListen, 9000)));
    }
    if (!port.get().matches("\\d{1,5}") || Integer.parseInt(port.get()) > 0xFFFF) {
      throw wrongUsage("PORT is " + Quote.of(port.get()) + ", which is not a port number");
    }
    if (tlsListen != null || hasCertificate) {
      throw wrongUsage(
          "PORT is set, which means one port; %s needs --listen"
              .formatted(hasCertificate ? "--tls-cert" : "--tls-listen"));
    }
    return new Listeners(
        "PORT",
        orUsual(null, Integer.parseInt(port.get())),
        Optional.empty(),
        Optional.ofNullable(managementListen));
  }

  /** Under any other name, a proxy may well be in between. */
  private void noteOtherPort(Host host, Address front) {
    if (host.isLoopback() && host.port().orElse(front.port()) != front.port()) {
      terminal()
          .note(
              "the registry listens on port %d, but the config sends clients to %s; see `host` and `url`"
                  .formatted(front.port(), host));
    }
  }

  private void registryEnded(String message) {
    terminal().err().println("moorgate: " + message);
    Server.stop(Moorgate.FAILED);
  }
}
