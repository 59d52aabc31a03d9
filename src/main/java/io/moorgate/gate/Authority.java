package io.moorgate.gate;

import io.moorgate.config.Config;
import io.moorgate.identity.Credentials;
import io.moorgate.identity.LoginResult;
import io.moorgate.keys.RegistryTokens;
import io.moorgate.login.LoginDispatcher;
import io.moorgate.store.Snapshot;
import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** What a gate judges one request by: the rules, and the means to tell who is calling. */
interface Authority {
  Config config();

  Optional<RegistryTokens.Claims> verify(String token, Instant now);

  CompletableFuture<LoginResult> logIn(Credentials credentials, String address);

  /** The whole state, with its users and keys. */
  record Whole(Snapshot state, LoginDispatcher logins) implements Authority {
    @Override
    public Config config() {
      return state.config();
    }

    @Override
    public Optional<RegistryTokens.Claims> verify(String token, Instant now) {
      return state.tokens().flatMap(tokens -> tokens.verify(token, now));
    }

    @Override
    public CompletableFuture<LoginResult> logIn(Credentials credentials, String address) {
      return logins.login(state, credentials, address);
    }
  }
}
