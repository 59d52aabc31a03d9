package io.moorgate.mirror;

import io.moorgate.config.Mirror;
import io.moorgate.identity.Credentials;
import io.moorgate.text.Failure;
import io.moorgate.text.Quote;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import org.jboss.logging.Logger;

/** The login for one upstream, as it is now. While it cannot be read, the last one stands. */
final class UpstreamLogins {
  private static final Logger LOG = Logger.getLogger(UpstreamLogins.class);

  /** A credential helper is a program to run, so it is not asked for every call. */
  private static final Duration HELPER_PAUSE = Duration.ofMinutes(1);

  private static final Duration HELPER_PAUSE_IN_DOUBT = Duration.ofSeconds(1);

  /** Credentials, and where they were found. */
  record Login(Credentials.Password password, String source) {
    @Override
    public String toString() {
      return "the login " + Quote.of(password.user()) + " from " + source;
    }
  }

  private final LoginSources sources;
  private final Mirror mirror;
  private final Clock clock;
  private Optional<Login> current = Optional.empty();
  private Optional<Login> stored = Optional.empty();
  private Instant asked = Instant.EPOCH;
  private String lastProblem = "";

  UpstreamLogins(LoginSources sources, Mirror mirror, Clock clock) {
    this.sources = sources;
    this.mirror = mirror;
    this.clock = clock;
  }

  /** Reads it again. {@code inDoubt} says that the last one has just been of no use. */
  synchronized Optional<Login> read(boolean inDoubt) {
    try {
      Optional<Login> found =
          sources
              .inFiles(mirror)
              .or(() -> sources.inEnvironment(mirror))
              .or(() -> ofDocker(inDoubt ? HELPER_PAUSE_IN_DOUBT : HELPER_PAUSE));
      if (!found.map(Login::toString).equals(current.map(Login::toString))) {
        LOG.infof(
            "mirror of %s: using %s",
            mirror.upstream(), found.map(Login::toString).orElse("no login"));
      }
      current = found;
    } catch (Failure e) {
      if (!Failure.explain(e).equals(lastProblem)) {
        lastProblem = Failure.explain(e);
        LOG.warnf("mirror of %s: cannot read its login: %s", mirror.upstream(), lastProblem);
      }
    }
    return current;
  }

  private Optional<Login> ofDocker(Duration pause) {
    if (Duration.between(asked, clock.instant()).abs().compareTo(pause) >= 0) {
      asked = clock.instant();
      stored = sources.ofDocker(mirror);
    }
    return stored;
  }
}
