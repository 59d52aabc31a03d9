package io.moorgate.gate;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.moorgate.http.OutgoingHttp;
import io.moorgate.http.ProxySettings;
import io.moorgate.http.Response;
import io.moorgate.http.TimeLimits;
import io.moorgate.identity.Credentials;
import io.moorgate.text.Address;
import io.moorgate.text.Failure;
import io.moorgate.threads.Threads;
import io.moorgate.web.Reply;
import io.moorgate.web.Request;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jboss.logging.Logger;

/** Asks the gate of another process, as nginx does. Anything but its yes or no is a 503. */
public final class RemoteGate implements AutoCloseable {
  private static final Logger LOG = Logger.getLogger(RemoteGate.class);
  private static final int MAX_REFUSAL_BYTES = 64 << 10;
  private static final int MAX_WAITING = 2048;

  private final URI url;
  private final OutgoingHttp http =
      new OutgoingHttp(ProxySettings.none(), List.of(), TimeLimits.within(Duration.ofSeconds(20)));
  private final AtomicBoolean failing = new AtomicBoolean();

  // Apart, so that no token waits behind guesses at a password.
  private final ExecutorService passwords = Threads.bounded("gate-password", 32, MAX_WAITING);
  private final ExecutorService tokens = Threads.bounded("gate-token", 16, MAX_WAITING);

  public RemoteGate(Address gate) {
    this.url = URI.create("http://" + gate + Proxy.NGINX.route());
  }

  CompletableFuture<Reply> check(Request request) {
    List<String> hops = new ArrayList<>(request.headers().getAll("X-Forwarded-For"));
    hops.add(request.peer());
    var question =
        new io.moorgate.http.Request("GET", url)
            .withHeader("Authorization", request.headers().get("Authorization"))
            .withHeader("X-Original-Method", request.method())
            .withHeader("X-Original-URI", request.target())
            .withHeader("X-Forwarded-For", String.join(", ", hops));
    boolean slow = request.credentials() instanceof Credentials.Password;
    return Threads.supply(slow ? passwords : tokens, () -> ask(question))
        .exceptionally(this::unavailable);
  }

  private Reply ask(io.moorgate.http.Request question) {
    try (Response response = http.send(question)) {
      String body = new String(response.body().readNBytes(MAX_REFUSAL_BYTES), UTF_8);
      Reply verdict =
          switch (response.status()) {
            case 200 -> Reply.EMPTY;
            case 401, 403, 429, 503 -> new Reply(response.status(), headersOf(response), body);
            default -> throw new IOException("HTTP " + response.status());
          };
      if (failing.compareAndSet(true, false)) {
        LOG.info("the gate answers again");
      }
      return verdict;
    } catch (IOException e) {
      throw Failure.of("cannot ask the gate at " + url.getAuthority(), e);
    }
  }

  private static Map<String, String> headersOf(Response refusal) {
    Map<String, String> headers = new HashMap<>();
    for (String name :
        List.of("Content-Type", "Cache-Control", "WWW-Authenticate", "Retry-After")) {
      refusal.header(name).ifPresent(value -> headers.put(name, value));
    }
    return headers;
  }

  private Reply unavailable(Throwable failure) {
    if (failing.compareAndSet(false, true)) {
      LOG.warnf("%s; callers who need it get 503", Failure.explain(failure));
    }
    return Reply.unavailable();
  }

  @Override
  public void close() {
    passwords.shutdownNow();
    tokens.shutdownNow();
    http.close();
  }
}
