package io.moorgate.server;

import io.moorgate.server.limits.Cargo;
import io.moorgate.server.limits.ConnectionLimits;
import io.moorgate.text.Endpoint;
import io.moorgate.text.Failure;
import io.moorgate.text.Quote;
import io.moorgate.threads.RedactedException;
import io.moorgate.threads.Unexpected;
import io.quarkus.runtime.Quarkus;
import io.quarkus.runtime.QuarkusApplication;
import io.quarkus.runtime.configuration.ConfigurationException;
import io.smallrye.config.ConfigValidationException;
import io.vertx.core.Vertx;
import jakarta.enterprise.inject.spi.CDI;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** Runs a service under Quarkus. */
public final class Server implements QuarkusApplication {
  /** What Quarkus is to run. It constructs its beans itself, so they find it here. */
  record Launch(Role role, Listeners listeners, ImageTraffic traffic, Runnable whenListening) {
    Cargo cargoAt(int port) {
      return listeners.isManagement(port) ? Cargo.NONE : traffic.cargoAt(port);
    }

    void listening() {
      if (listeners.plain() instanceof Endpoint.UnixSocket socket) {
        SocketFile.share(socket);
      }
      whenListening.run();
    }
  }

  private static volatile @Nullable Launch launch;

  /**
   * Serves until the process is told to stop, and returns the exit code.
   *
   * @throws Failure if Quarkus cannot start
   */
  public static int serve(
      Role role, Listeners listeners, ImageTraffic traffic, Runnable whenListening) {
    launch = new Launch(role, listeners, traffic, whenListening);
    listeners.quarkusProperties().forEach(System::setProperty);
    // Quarkus would refuse a malformed address with no word of why; the routes say it themselves.
    System.setProperty("vertx.disableURIValidation", "true");
    var exitCode = new AtomicInteger();
    var failure = new AtomicReference<Throwable>();
    Quarkus.run(
        Server.class,
        (code, thrown) -> {
          exitCode.set(code);
          failure.compareAndSet(null, thrown);
        });
    if (failure.get() != null) {
      throw cannotStart(failure.get());
    }
    return exitCode.get();
  }

  /** Quarkus logs nothing of a failure that it hands over, and may have no log by then. */
  private static Failure cannotStart(Throwable thrown) {
    for (Throwable cause = thrown; cause != null; cause = cause.getCause()) {
      // These name the setting, which their causes do not.
      if (cause instanceof ConfigValidationException || cause instanceof ConfigurationException) {
        String message = String.valueOf(cause.getMessage()).strip().replaceAll("\\s+", " ");
        return new Failure("cannot start: " + Quote.line(message), thrown);
      }
    }
    if (Unexpected.is(thrown)) {
      RedactedException.of(thrown).printStackTrace(System.err);
    }
    return Failure.of("cannot start", thrown);
  }

  /** Stops the service gracefully, from any thread. */
  public static void stop(int exitCode) {
    Quarkus.asyncExit(exitCode);
  }

  static Optional<Launch> launch() {
    return Optional.ofNullable(launch);
  }

  @Override
  public int run(String... arguments) {
    CDI.current().select(MirrorRoutes.class).get().openRegistryPort();
    ConnectionLimits.guard(
        CDI.current().select(Vertx.class).get(),
        port -> launch().map(known -> known.cargoAt(port)).orElse(Cargo.NONE));
    launch().ifPresent(Launch::listening);
    Quarkus.waitForExit();
    return 0;
  }
}
