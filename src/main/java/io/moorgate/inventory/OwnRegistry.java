package io.moorgate.inventory;

import io.moorgate.config.Config;
import io.moorgate.http.OutgoingHttp;
import io.moorgate.http.ProxySettings;
import io.moorgate.http.TimeLimits;
import io.moorgate.keys.RegistryTokens;
import io.moorgate.registry.RegistryEndpoint;
import io.moorgate.registry.RegistrySession;
import io.moorgate.store.Snapshot;
import io.moorgate.text.Failure;
import java.net.URI;
import java.security.cert.X509Certificate;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The way to the registry that Moorgate guards. */
public final class OwnRegistry implements AutoCloseable {
  /**
   * Marks a request for the registry's own list. A proxy sends that one through the gate and not to
   * our catalog, so the header gives nobody anything.
   */
  public static final String UNFILTERED = "X-Moorgate-Unfiltered";

  private static final TimeLimits LIMITS = TimeLimits.within(Duration.ofSeconds(60));

  private final Supplier<Snapshot> states;
  private final Function<Config, URI> locator;
  private final Clock clock;
  private List<X509Certificate> roots = List.of();
  private @Nullable OutgoingHttp http;

  /**
   * Connects to nothing yet.
   *
   * @param locator gives the registry's origin, and may block
   */
  public OwnRegistry(Supplier<Snapshot> states, Function<Config, URI> locator, Clock clock) {
    this.states = states;
    this.locator = locator;
    this.clock = clock;
  }

  /** A session in which each request has a token for its one scope, in this subject's name. */
  RegistrySession sessionFor(String subject) {
    Snapshot state = states.get();
    Config config = state.config();
    RegistryTokens tokens =
        state.tokens().orElseThrow(() -> new Failure("there is no signing key"));
    return RegistrySession.signing(
        client(config.registry().roots()),
        new RegistryEndpoint(
            config.host(), locator.apply(config), true, Optional::empty, Optional::empty),
        (request, scope) -> {
          var claims =
              tokens.claims(
                  subject,
                  List.of(scope),
                  clock.instant(),
                  RegistryTokens.MIN_LIFETIME,
                  Instant.MAX);
          return request
              .withHeader("Authorization", "Bearer " + tokens.sign(claims))
              .withHeader(UNFILTERED, "true");
        });
  }

  private synchronized OutgoingHttp client(List<X509Certificate> wanted) {
    if (http == null || !wanted.equals(roots)) {
      close();
      http = new OutgoingHttp(ProxySettings.fromEnvironment(), wanted, LIMITS);
      roots = wanted;
    }
    return http;
  }

  @Override
  public synchronized void close() {
    if (http != null) {
      http.close();
      http = null;
    }
  }
}
