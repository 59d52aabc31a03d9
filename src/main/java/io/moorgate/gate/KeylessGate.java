package io.moorgate.gate;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.moorgate.access.Audit;
import io.moorgate.config.Config;
import io.moorgate.identity.Credentials;
import io.moorgate.identity.Identity;
import io.moorgate.identity.LoginResult;
import io.moorgate.keys.RegistryTokens;
import io.moorgate.store.PublicState;
import io.moorgate.web.Reply;
import io.moorgate.web.Request;
import java.time.Clock;
import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/**
 * The gate of a process that holds no user and no key. It judges a stranger, and a token that the
 * CA's certificate vouches for. Every other caller is put to Moorgate's own gate, if it knows one.
 */
public final class KeylessGate {
  private final Supplier<PublicState> states;
  private final Gate local;
  private final Optional<RemoteGate> remote;
  private final Clock clock;

  public KeylessGate(
      Supplier<PublicState> states, Optional<RemoteGate> remote, Audit audit, Clock clock) {
    this.states = states;
    this.local = new Gate(() -> new Keyless(states.get()), audit, clock);
    this.remote = remote;
    this.clock = clock;
  }

  /** Judges a request that has come to one of our own mirrors. */
  public CompletableFuture<Reply> checkForMirror(Request request) {
    return remote.isEmpty() || canJudge(request.credentials())
        ? local.checkForMirror(request)
        : remote.get().check(request);
  }

  private boolean canJudge(Credentials credentials) {
    return credentials instanceof Credentials.Bearer bearer
        ? states.get().tokens().verify(bearer.token(), clock.instant()).isPresent()
        : !(credentials instanceof Credentials.Password);
  }

  private record Keyless(PublicState state) implements Authority {
    @Override
    public Config config() {
      return state.config();
    }

    @Override
    public Optional<RegistryTokens.Claims> verify(String token, Instant now) {
      return state.tokens().verify(token, now);
    }

    @Override
    public CompletableFuture<LoginResult> logIn(Credentials credentials, String address) {
      if (credentials instanceof Credentials.None) {
        return completedFuture(new LoginResult.Accepted(new Identity.Anonymous()).from(address));
      }
      return completedFuture(
          new LoginResult.Refused(
              credentials instanceof Credentials.Malformed malformed
                  ? malformed.reason()
                  : "without --gate, a mirror takes tokens and no password"));
    }
  }
}
