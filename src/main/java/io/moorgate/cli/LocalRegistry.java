package io.moorgate.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.moorgate.keys.Pem;
import io.moorgate.lifecycle.CollectionLock;
import io.moorgate.os.PrivateFiles;
import io.moorgate.os.Programs;
import io.moorgate.os.ReservedPorts;
import io.moorgate.recipes.RegistryConfig;
import io.moorgate.store.DirectoryStore;
import io.moorgate.store.Snapshot;
import io.moorgate.store.StateSection;
import io.moorgate.text.Address;
import io.moorgate.text.Failure;
import java.io.IOException;
import java.net.Socket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** The Distribution that {@code serve --with-registry} runs beside Moorgate. */
final class LocalRegistry implements AutoCloseable {
  private static final Duration PATIENCE = Duration.ofSeconds(20);

  private final Process process;
  private final Address address;
  private volatile boolean closed;

  private LocalRegistry(Process process, Address address) {
    this.process = process;
    this.address = address;
  }

  /**
   * Starts the registry on a free port of loopback, and waits until it listens.
   *
   * @param ended told why, if the registry ends by itself
   */
  static LocalRegistry start(
      Path program, DirectoryStore store, Snapshot state, Consumer<String> ended) {
    Address address;
    try (var ports = new ReservedPorts()) {
      address = ports.reserve(new Address("127.0.0.1", 0), "--registry-listen");
    }
    Path home = store.path(StateSection.CONFIG, "registry").toAbsolutePath();
    Path log = home.resolve("log");
    try {
      Path trust = home.resolve("ca.crt");
      Path file = home.resolve("config.yml");
      Path images = CollectionLock.imagesOf(store).toAbsolutePath();
      PrivateFiles.createFolder(images);
      var config = new RegistryConfig(address, images.toString(), Optional.of(trust.toString()));
      PrivateFiles.replace(
          trust, Pem.write(state.tokens().orElseThrow().key().roots()).getBytes(UTF_8), false);
      PrivateFiles.replace(file, config.render(state.config()).getBytes(UTF_8), false);
      var command = Programs.tiedToUs(List.of(program.toString(), "serve", file.toString()));
      command.environment().put("OTEL_TRACES_EXPORTER", "none");
      // This one is podman's. Distribution would take it for a second way to authenticate, and
      // stop.
      command.environment().remove("REGISTRY_AUTH_FILE");
      var registry =
          new LocalRegistry(
              command.redirectErrorStream(true).redirectOutput(log.toFile()).start(), address);
      Runtime.getRuntime().addShutdownHook(new Thread(registry::close));
      registry.awaitListening(log);
      var unused =
          registry
              .process
              .onExit()
              .thenRun(
                  () -> {
                    if (!registry.closed) {
                      ended.accept("the registry has stopped; its log is " + log);
                    }
                  });
      return registry;
    } catch (IOException | InterruptedException e) {
      throw Failure.of("cannot start " + program, e);
    }
  }

  private void awaitListening(Path log) throws InterruptedException {
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    while (!isListening()) {
      if (process.waitFor(50, TimeUnit.MILLISECONDS) || System.nanoTime() - deadline > 0) {
        throw new Failure("the registry did not start; its log is " + log);
      }
    }
  }

  private boolean isListening() {
    try (var unused = new Socket(address.bindHost(), address.port())) {
      return true;
    } catch (IOException e) {
      return false;
    }
  }

  Address address() {
    return address;
  }

  @Override
  public void close() {
    closed = true;
    try {
      process.getOutputStream().close();
      process.waitFor(PATIENCE.toSeconds(), TimeUnit.SECONDS);
    } catch (IOException | InterruptedException e) {
      process.descendants().forEach(ProcessHandle::destroy);
    }
  }
}
