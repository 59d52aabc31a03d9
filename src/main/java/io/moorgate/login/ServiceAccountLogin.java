package io.moorgate.login;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.fabric8.kubernetes.api.model.authentication.TokenReviewBuilder;
import io.fabric8.kubernetes.api.model.authentication.TokenReviewStatus;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.moorgate.config.LoginSettings;
import io.moorgate.identity.AccessTokenLimits;
import io.moorgate.identity.Fingerprint;
import io.moorgate.identity.Identity;
import io.moorgate.identity.LoginResult;
import io.moorgate.identity.UnverifiedJwt;
import java.time.Clock;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Checks a ServiceAccount's token with the API server, which knows if its Pod still exists. */
final class ServiceAccountLogin implements AutoCloseable {
  /** The API server remembers a review for 10 s itself. */
  private static final Duration MEMORY = Duration.ofSeconds(10);

  private static final Duration PATIENCE = Duration.ofSeconds(10);
  private static final Pattern ACCOUNT =
      Pattern.compile("system:serviceaccount:([a-z0-9-]+):([a-z0-9.-]+)");

  private final KubernetesClient client;
  private final Clock clock;
  private final RemoteLoginCheck reviews;

  ServiceAccountLogin(KubernetesClient client, Clock clock) {
    this.client = client;
    this.clock = clock;
    this.reviews = new RemoteLoginCheck("API server", clock);
  }

  /** A token that has the kubelets' audience, and not ours as well, can only pull. */
  CompletableFuture<LoginResult> check(LoginSettings settings, UnverifiedJwt token) {
    if (token.isFor(settings.accountAudience()) || !token.isFor(settings.pullAudience())) {
      return check(settings.accountAudience(), token);
    }
    return check(settings.pullAudience(), token)
        .thenApply(
            login ->
                login instanceof LoginResult.Accepted whole
                    ? new LoginResult.Accepted(
                        whole.identity(),
                        whole.expires(),
                        AccessTokenLimits.PULL_ONLY,
                        Optional.empty())
                    : login);
  }

  CompletableFuture<LoginResult> check(String audience, UnverifiedJwt token) {
    Optional<String> objection = token.objection(audience, clock.instant());
    return objection.isPresent()
        ? completedFuture(new LoginResult.Refused(objection.get()))
        : reviews.ask(
            Fingerprint.of(audience, token.text()),
            MEMORY,
            PATIENCE,
            () -> review(audience, token));
  }

  private LoginResult review(String audience, UnverifiedJwt token) {
    var question =
        new TokenReviewBuilder()
            .withNewSpec()
            .withToken(token.text())
            .withAudiences(audience)
            .endSpec()
            .build();
    TokenReviewStatus answer = client.tokenReviews().create(question).getStatus();
    if (!Boolean.TRUE.equals(answer.getAuthenticated())
        || !answer.getAudiences().contains(audience)) {
      return new LoginResult.Refused("the API server does not accept the token");
    }
    // The API server may know other issuers too, whose users are no ServiceAccounts.
    Matcher account = ACCOUNT.matcher(answer.getUser().getUsername());
    return account.matches()
        ? new LoginResult.Accepted(
            new Identity.ServiceAccount(account.group(1), account.group(2), token.claims()),
            token.expires())
        : new LoginResult.Refused("the token is not a ServiceAccount's");
  }

  @Override
  public void close() {
    reviews.close();
  }
}
