package io.moorgate.server;

import io.moorgate.server.tls.ReloadingKeyManager;
import io.quarkus.vertx.http.HttpServerOptionsCustomizer;
import io.vertx.core.http.HttpServerOptions;
import io.vertx.core.net.KeyCertOptions;
import jakarta.inject.Provider;
import jakarta.inject.Singleton;
import java.util.Optional;

/** Gives the TLS port its address and its certificate. */
@Singleton
class TlsPort implements HttpServerOptionsCustomizer {
  private final Provider<Service> service;

  TlsPort(Provider<Service> service) {
    this.service = service;
  }

  @Override
  public void customizeHttpsServer(HttpServerOptions options) {
    Optional<Listeners> listeners = Server.launch().map(Server.Launch::listeners);
    if (listeners.isPresent() && listeners.get().tls().isEmpty()) {
      // Without a key, Quarkus opens no TLS port.
      return;
    }
    // Quarkus has one host for both ports.
    listeners.flatMap(Listeners::tls).ifPresent(address -> options.setHost(address.bindHost()));
    options.setKeyCertOptions(
        KeyCertOptions.wrap(new ReloadingKeyManager(service.get()::certificate)));
  }
}
