package io.moorgate.server;

import io.micrometer.prometheus.PrometheusMeterRegistry;
import io.moorgate.access.Audit;
import io.moorgate.catalog.Catalog;
import io.moorgate.console.Backend;
import io.moorgate.console.Console;
import io.moorgate.inventory.NamespaceCredentials;
import io.moorgate.inventory.OwnRegistry;
import io.moorgate.inventory.RepositoryNames;
import io.moorgate.threads.Threads;
import io.moorgate.web.Reply;
import io.moorgate.web.Request;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The catalog and the console, which share what they know of the registry. */
final class Browsing implements AutoCloseable {
  private final Backend backend;
  private final Catalog catalog;
  private @Nullable CompletableFuture<Console> console;

  Browsing(Service service, Audit audit, PrometheusMeterRegistry metrics) {
    Optional<NamespaceCredentials> namespaces = service.platform().namespaceCredentials();
    var neighbours =
        new Neighbours(
            Server.launch().map(Server.Launch::traffic),
            namespaces.map(NamespaceCredentials::home),
            metrics);
    var registry = new OwnRegistry(service.state(), neighbours::registry, service.clock());
    var names = new RepositoryNames(registry, service.clock());
    this.catalog =
        new Catalog(service.state(), service.logins(), names::get, audit, service.clock());
    this.backend =
        new Backend(
            service.state(),
            service.platform().store(),
            service.logins(),
            audit,
            registry,
            names,
            service::certificate,
            namespaces,
            neighbours::metricsOf,
            service.clock());
  }

  Catalog catalog() {
    return catalog;
  }

  /** The first request waits for the templates to be parsed, which no event loop should do. */
  synchronized CompletableFuture<Reply> page(Request request, byte[] body) {
    if (console == null) {
      console =
          Threads.supply(
              task -> Threads.daemons("console-start").newThread(task).start(),
              () -> new Console(backend));
    }
    return console.thenCompose(ready -> ready.answer(request, body));
  }

  @Override
  public synchronized void close() {
    if (console != null) {
      var unused = console.thenAccept(Console::close);
    }
    catalog.close();
    backend.repositories().close();
    backend.registry().close();
  }
}
