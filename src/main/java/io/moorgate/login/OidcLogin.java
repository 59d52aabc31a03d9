package io.moorgate.login;

import static java.util.concurrent.CompletableFuture.completedFuture;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.moorgate.config.OidcProvider;
import io.moorgate.identity.Claims;
import io.moorgate.identity.Identity;
import io.moorgate.identity.LoginResult;
import io.moorgate.identity.ProviderKeys;
import io.moorgate.identity.UnverifiedJwt;
import java.time.Clock;
import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** Checks a token from an OIDC provider. One provider's trouble is no other's. */
public final class OidcLogin implements AutoCloseable {
  private static final int MAX_PROVIDERS = 1000;

  private final Clock clock;
  private final Cache<OidcProvider.Discovery, OidcKeyDiscovery> discoveries =
      Caffeine.newBuilder().maximumSize(MAX_PROVIDERS).executor(Runnable::run).build();

  OidcLogin(Clock clock) {
    this.clock = clock;
  }

  CompletableFuture<LoginResult> check(OidcProvider provider, UnverifiedJwt token) {
    Optional<String> objection = objection(provider, token);
    if (objection.isPresent()) {
      return completedFuture(new LoginResult.Refused(objection.get()));
    }
    if (provider.keys().isPresent()) {
      return completedFuture(
          judge(provider, token, new OidcKeyDiscovery.Known(provider.keys(), true)));
    }
    OidcKeyDiscovery discovery =
        discoveries.get(provider.discovery(), source -> new OidcKeyDiscovery(source, clock));
    if (discovery.fresh().filter(keys -> keys.signed(token)).isPresent()) {
      return completedFuture(admit(provider, token));
    }
    return discovery.refresh().thenApply(known -> judge(provider, token, known));
  }

  /** What can be said against a token with no key at hand. */
  private Optional<String> objection(OidcProvider provider, UnverifiedJwt token) {
    if (!ProviderKeys.isAsymmetric(token)) {
      return Optional.of("the token is not signed with an asymmetric algorithm");
    }
    if (!provider.issuer().equals(token.claims().json().path("iss").textValue())) {
      return Optional.of("the token is not from " + provider.issuer());
    }
    return token.objection(provider.audience(), clock.instant());
  }

  private static LoginResult judge(
      OidcProvider provider, UnverifiedJwt token, OidcKeyDiscovery.Known known) {
    if (known.keys().filter(keys -> keys.signed(token)).isPresent()) {
      return admit(provider, token);
    }
    return known.current()
        ? new LoginResult.Refused("no key of " + provider.name() + " signed the token")
        : new LoginResult.Unavailable("the keys of " + provider.name() + " cannot be fetched");
  }

  private static LoginResult admit(OidcProvider provider, UnverifiedJwt token) {
    return admit(provider, token.claims(), token.expires());
  }

  public static LoginResult admit(OidcProvider provider, Claims claims, Instant expires) {
    var identity = new Identity.Oidc(provider.name(), claims);
    return provider.admits(identity)
        ? new LoginResult.Accepted(identity, expires)
        : new LoginResult.Refused(
            "the `when` of the provider " + provider.name() + " does not hold");
  }

  @Override
  public void close() {
    discoveries.asMap().values().forEach(OidcKeyDiscovery::close);
  }
}
