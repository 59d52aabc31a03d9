package io.moorgate.cluster;

import io.moorgate.identity.Credentials;
import io.moorgate.keys.CertifiedKey;
import io.moorgate.os.LocalFiles;
import io.moorgate.text.Failure;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.function.Supplier;

/** The credential of a kubeconfig's user, chosen among its fields in kubectl's order. */
record KubeconfigUser(Kubeconfig.Context context, Clock clock)
    implements Supplier<ApiServerCredential> {
  /** Files of tokens and certificates are replaced in place. */
  private static final Duration REREAD = Duration.ofMinutes(1);

  @Override
  public ApiServerCredential get() {
    KubeconfigEntry user = context.user();
    if (user.has("exec") && user.has("auth-provider")) {
      throw user.refusal("auth-provider", "it cannot be used with exec");
    }
    Optional<String> bearer = token().map(token -> "Bearer " + token);
    if (bearer.isPresent() && (user.has("username") || user.has("password"))) {
      throw user.refusal("username", "it cannot be used with token or tokenFile");
    }
    Optional<String> header = bearer.or(this::password);
    Optional<CertifiedKey> certificate = certificate();
    if (header.isEmpty() && certificate.isEmpty() && user.has("exec")) {
      return new ExecPlugin(user.child("exec"), context.cluster()).run();
    }
    Instant now = clock.instant();
    if (header.isEmpty() && user.has("auth-provider")) {
      header = Optional.of("Bearer " + new AuthProvider(context).token(now));
    }
    return new ApiServerCredential(header, certificate, now.plus(REREAD));
  }

  /** The file wins, as long as there is something to read in it. */
  private Optional<String> token() {
    KubeconfigEntry user = context.user();
    Optional<String> written = user.text("token");
    try {
      return user.path("tokenFile").map(KubeconfigUser::tokenIn).or(() -> written);
    } catch (Failure e) {
      return Optional.of(written.orElseThrow(() -> user.refusal("tokenFile", Failure.explain(e))));
    }
  }

  private static String tokenIn(Path file) {
    String token = LocalFiles.readText(file).text().strip();
    if (token.isEmpty()) {
      throw new Failure(file + " is empty");
    }
    return token;
  }

  private Optional<String> password() {
    String password = context.user().text("password").orElse("");
    return context
        .user()
        .text("username")
        .map(name -> new Credentials.Password(name, password).header());
  }

  private Optional<CertifiedKey> certificate() {
    KubeconfigEntry user = context.user();
    return user.content("client-certificate")
        .map(
            chain -> {
              var key =
                  user.content("client-key")
                      .orElseThrow(() -> user.refusal("client-key", "the certificate needs it"));
              return user.using("client-certificate", () -> CertifiedKey.parse(key, chain));
            });
  }
}
