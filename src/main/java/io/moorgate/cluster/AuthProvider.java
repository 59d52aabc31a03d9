package io.moorgate.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.fabric8.kubernetes.client.Config;
import io.fabric8.kubernetes.client.internal.KubeConfigUtils;
import io.fabric8.kubernetes.client.utils.OpenIDConnectionUtils;
import io.fabric8.kubernetes.client.vertx.VertxHttpClientFactory;
import io.moorgate.text.Json;
import java.time.Instant;
import java.util.Base64;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** A kubeconfig's {@code auth-provider}. kubectl has dropped all of them but {@code oidc}. */
record AuthProvider(Kubeconfig.Context context) {
  String token(Instant now) {
    KubeconfigEntry provider = context.user().child("auth-provider");
    if (!provider.text("name").orElse("").equals("oidc")) {
      throw provider.refusal("name", "only oidc is supported; use your cloud's exec plugin");
    }
    return provider
        .child("config")
        .text("id-token")
        .filter(token -> isFresh(token, now))
        .orElseGet(() -> renew(provider, now));
  }

  /** fabric8 saves the new tokens, since a provider may take each refresh token only once. */
  private String renew(KubeconfigEntry provider, Instant now) {
    try {
      Config config = Config.empty();
      KubeConfigUtils.merge(
          config,
          context.name(),
          context.files().stream()
              .map(file -> KubeConfigUtils.parseConfig(file.toFile()))
              .toArray(io.fabric8.kubernetes.api.model.Config[]::new));
      String token = config.getAutoOAuthToken();
      if (token == null || !isFresh(token, now)) {
        token =
            OpenIDConnectionUtils.resolveOIDCTokenFromAuthConfig(
                    config,
                    config.getAuthProvider().getConfig(),
                    new VertxHttpClientFactory().newBuilder())
                .get(3L * Clients.TIMEOUT_MILLIS, TimeUnit.MILLISECONDS);
      }
      if (token != null && isFresh(token, now)) {
        return token;
      }
    } catch (RuntimeException | ExecutionException | TimeoutException | InterruptedException e) {
      // The cause may quote the file or the provider's answer, and kubectl will name it.
    }
    throw provider.refusal("id-token", "it has expired; run any kubectl command to renew it");
  }

  private static boolean isFresh(String token, Instant now) {
    String[] parts = token.split("\\.", -1);
    try {
      return parts.length == 3
          && Json.parse(Base64.getUrlDecoder().decode(parts[1].getBytes(UTF_8)))
                  .path("exp")
                  .asLong()
              > now.getEpochSecond() + 10;
    } catch (IllegalArgumentException e) {
      return false;
    }
  }
}
