package io.moorgate.mirror;

import static java.util.Objects.requireNonNull;

import io.moorgate.oci.Host;
import io.moorgate.registry.RegistryResponse;
import io.moorgate.text.Failure;
import java.util.OptionalLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jboss.logging.Logger;

/** What the last calls to an upstream have shown. Each change is logged. */
final class UpstreamHealth {
  private static final Logger LOG = Logger.getLogger(UpstreamHealth.class);

  /** Docker Hub writes {@code 76;w=21600}. */
  private static final Pattern COUNT = Pattern.compile("\\d{1,15}");

  enum State {
    UNKNOWN,
    UP,
    DOWN,
    RATE_LIMITED,
    LOGIN_REFUSED
  }

  private final Host upstream;
  private final AtomicReference<State> state = new AtomicReference<>(State.UNKNOWN);
  private volatile OptionalLong remaining = OptionalLong.empty();

  UpstreamHealth(Host upstream) {
    this.upstream = upstream;
  }

  State state() {
    return requireNonNull(state.get());
  }

  /** What is left of its rate limit, if it tells. */
  OptionalLong remaining() {
    return remaining;
  }

  void heard(RegistryResponse response) {
    response
        .header("RateLimit-Remaining")
        .or(() -> response.header("X-RateLimit-Remaining"))
        .map(COUNT::matcher)
        .filter(Matcher::lookingAt)
        .ifPresent(count -> remaining = OptionalLong.of(Long.parseLong(count.group())));
  }

  void answered() {
    if (state.getAndSet(State.UP) != State.UP) {
      LOG.infof("mirror of %s: the upstream is up", upstream);
    }
  }

  /** Takes note of trouble, and returns it. */
  Trouble met(Trouble trouble) {
    switch (trouble.kind()) {
      case NOT_FOUND, DENIED -> answered();
      case DOWN -> become(State.DOWN, Failure.explain(trouble));
      case RATE_LIMITED -> become(State.RATE_LIMITED, Failure.explain(trouble));
      case LOGIN_REFUSED, UNUSABLE -> {}
    }
    return trouble;
  }

  Trouble refused(UpstreamLogins.Login login) {
    become(State.LOGIN_REFUSED, "the upstream refuses " + login);
    return Trouble.loginRefused();
  }

  private void become(State next, String why) {
    if (state.getAndSet(next) != next) {
      LOG.warnf("mirror of %s: %s; only what is cached is served", upstream, why);
    }
  }
}
