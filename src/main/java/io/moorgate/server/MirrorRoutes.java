package io.moorgate.server;

import io.micrometer.core.instrument.MeterRegistry;
import io.moorgate.config.Mirror;
import io.moorgate.gate.Gate;
import io.moorgate.mirror.MirrorServer;
import io.moorgate.realm.Realm;
import io.moorgate.server.tls.ReloadingKeyManager;
import io.moorgate.web.PushedContent;
import io.quarkus.arc.Unremovable;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpServerOptions;
import io.vertx.core.net.KeyCertOptions;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import jakarta.annotation.PreDestroy;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Provider;
import jakarta.inject.Singleton;
import java.util.Optional;

/**
 * Gives {@code /v2/} to the mirrors. It is matched on the raw path, with or without a cache: a
 * proxy sends that path here, and {@code /v2/../admission} must not lead anywhere else.
 */
@Singleton
@Unremovable
class MirrorRoutes {
  private final Provider<Service> service;
  private final Provider<Realm> realm;
  private final Provider<Gate> gate;
  private final Provider<BrowsingRoutes> browsing;
  private final Vertx vertx;
  private final Optional<MirrorServer> mirrors;

  MirrorRoutes(
      Role role,
      MirrorServer.Access access,
      Provider<Service> service,
      Provider<Realm> realm,
      Provider<Gate> gate,
      Provider<BrowsingRoutes> browsing,
      Vertx vertx,
      MeterRegistry metrics) {
    this.service = service;
    this.realm = realm;
    this.gate = gate;
    this.browsing = browsing;
    this.vertx = vertx;
    this.mirrors =
        Server.launch()
            .flatMap(launch -> launch.traffic().cache())
            .map(cache -> new MirrorServer(role::config, access, cache, metrics));
  }

  /** Puts the mirrors, the realm and the registry on the registry's port, if we run one. */
  void openRegistryPort() {
    Server.launch().flatMap(launch -> launch.traffic().registry()).ifPresent(this::open);
  }

  private void open(RegistryPort port) {
    HttpServerOptions options = LayerServers.options();
    if (port.tls()) {
      options
          .setSsl(true)
          .setKeyCertOptions(
              KeyCertOptions.wrap(new ReloadingKeyManager(service.get()::certificate)));
    }
    LayerServers.open(
        vertx,
        port.listen(),
        () ->
            new RegistryFront(
                port, options, realm.get(), gate.get(), mirrors.orElseThrow(), browsing.get()));
  }

  void install(@Observes Router router) {
    router.route().order(0).handler(this::handle);
    mirrors.ifPresent(MirrorServer::start);
  }

  private void handle(RoutingContext context) {
    String path = context.request().path();
    if (mirrors.isPresent() && path.equals(Mirror.HEALTH_PATH)) {
      mirrors.get().answerHealth(context.request());
    } else if (!path.startsWith("/v2/")) {
      context.next();
    } else if (mirrors.isPresent()) {
      PushedContent.disarm(context.response());
      mirrors.get().handle(context.request());
    } else {
      context.request().resume();
      context.fail(404);
    }
  }

  @PreDestroy
  void close() {
    mirrors.ifPresent(MirrorServer::close);
  }
}
