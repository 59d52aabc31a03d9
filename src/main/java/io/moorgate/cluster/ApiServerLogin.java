package io.moorgate.cluster;

import io.fabric8.kubernetes.client.http.AsyncBody;
import io.fabric8.kubernetes.client.http.BasicBuilder;
import io.fabric8.kubernetes.client.http.HttpRequest;
import io.fabric8.kubernetes.client.http.HttpResponse;
import io.fabric8.kubernetes.client.http.Interceptor;
import io.moorgate.keys.CertifiedKey;
import io.moorgate.text.Failure;
import io.moorgate.threads.Threads;
import java.io.IOException;
import java.time.Clock;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Supplier;

/** Puts a credential on each request, and gets another when it goes stale or is refused. */
final class ApiServerLogin implements Interceptor {
  private final Supplier<ApiServerCredential> source;
  private final Clock clock;
  private volatile ApiServerCredential current;

  /** Gets the first at once, so that no request's time limit runs while someone signs in. */
  ApiServerLogin(Supplier<ApiServerCredential> source, Clock clock) {
    this.source = source;
    this.clock = clock;
    this.current = sendable(source.get());
  }

  /** Never waits, since the event loop asks. */
  Optional<CertifiedKey> certificate() {
    return current.certificate();
  }

  @Override
  public void before(BasicBuilder builder, HttpRequest request, RequestTags tags) {
    ApiServerCredential known = current;
    ApiServerCredential shown = clock.instant().isAfter(known.staleAt()) ? replace(known) : known;
    shown.authorization().ifPresent(value -> builder.setHeader("Authorization", value));
  }

  @Override
  public CompletableFuture<Boolean> afterFailure(
      BasicBuilder builder, HttpResponse<?> response, RequestTags tags) {
    if (response.code() != 401) {
      return CompletableFuture.completedFuture(false);
    }
    ApiServerCredential refused = current;
    return CompletableFuture.supplyAsync(
        () -> {
          if (replace(refused).showsTheSameAs(refused)) {
            return false;
          }
          // The connection may be under the old certificate. fabric8 starts afresh after this kind
          // of failure, while a retry from here would race for the connection as it closes.
          if (response.body() instanceof AsyncBody body) {
            body.cancel();
          }
          throw new CompletionException(new IOException("the API server refused the credential"));
        },
        task -> Threads.daemons("kubeconfig").newThread(task).start());
  }

  /** Of several requests that find the same credential wanting, only the first asks for another. */
  private synchronized ApiServerCredential replace(ApiServerCredential old) {
    if (current.equals(old)) {
      current = sendable(source.get());
    }
    return current;
  }

  /** The HTTP client's own complaint would quote the header. */
  private static ApiServerCredential sendable(ApiServerCredential credential) {
    if (credential.authorization().orElse("").chars().anyMatch(Character::isISOControl)) {
      throw new Failure("cannot use the kubeconfig: the token holds a line break or the like");
    }
    return credential;
  }
}
