package io.moorgate.mirror;

import io.moorgate.config.Mirror;
import io.moorgate.http.AddressGuard;
import io.moorgate.http.Origin;
import io.moorgate.http.OutgoingHttp;
import io.moorgate.http.ProxySettings;
import io.moorgate.http.Request;
import io.moorgate.oci.Action;
import io.moorgate.oci.Repository;
import io.moorgate.oci.Scope;
import io.moorgate.registry.RealmRefusal;
import io.moorgate.registry.RegistryEndpoint;
import io.moorgate.registry.RegistryResponse;
import io.moorgate.registry.RegistrySession;
import io.moorgate.text.Failure;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.URI;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.function.IntPredicate;
import org.apache.commons.io.function.IOSupplier;

/** Calls to one upstream. They block, and what goes wrong is thrown as {@link Trouble}. */
final class Upstream implements AutoCloseable {
  /** Docker Hub locks an account out after repeated failures. */
  private static final Duration PAUSE_AFTER_REFUSAL = Duration.ofSeconds(30);

  private final URI url;
  private final UpstreamLogins logins;
  private final UpstreamHealth health;
  private final Clock clock;
  private final OutgoingHttp http;
  private final RegistrySession session;
  private volatile Optional<UpstreamLogins.Login> login = Optional.empty();
  private volatile Instant refused = Instant.EPOCH;
  private volatile boolean greeted;
  private volatile boolean closed;

  Upstream(Mirror mirror, MirrorContext context, UpstreamHealth health) {
    this.url = mirror.url();
    this.logins = new UpstreamLogins(context.logins(), mirror, context.clock());
    this.health = health;
    this.clock = context.clock();
    this.http =
        new OutgoingHttp(
            new ProxySettings(context.logins().environment()),
            mirror.roots(),
            context.patience().limits(),
            AddressGuard.around(Origin.of(url)));
    this.session =
        new RegistrySession(
            http,
            new RegistryEndpoint(
                mirror.upstream(),
                url,
                false,
                Optional::empty,
                () -> login.map(UpstreamLogins.Login::password)));
  }

  /** A request for a path under a repository, such as {@code tags/list}. */
  Request request(String method, Repository repository, String path) {
    return new Request(method, URI.create(url + "/v2/" + repository + "/" + path));
  }

  /** A response with the status 200 or 206, for the caller to close. */
  RegistryResponse get(Request request, Repository repository) {
    return tryFor(request, repository, status -> false).orElseThrow();
  }

  /** The same, or nothing if the upstream has no use for HEAD there, as public ECR for blobs. */
  Optional<RegistryResponse> head(Request request, Repository repository) {
    return tryFor(
        request,
        repository,
        status -> status == 501 || (status != 404 && !Trouble.isOutage(status)));
  }

  /** The same, or nothing for a status that the caller expects. */
  Optional<RegistryResponse> tryFor(Request request, Repository repository, IntPredicate expected) {
    useCurrentLogin(isRefusing());
    if (isRefusing()) {
      throw Trouble.loginRefused();
    }
    try {
      return attempt(request, repository, expected);
    } catch (Trouble e) {
      if (e.kind() != Trouble.Kind.DENIED) {
        throw health.met(e);
      }
    }
    try {
      if (useCurrentLogin(true)) {
        return attempt(request, repository, expected);
      }
      throw Trouble.denied();
    } catch (Trouble e) {
      throw health.met(e.kind() == Trouble.Kind.DENIED ? whyDenied() : e);
    }
  }

  private Optional<RegistryResponse> attempt(
      Request request, Repository repository, IntPredicate expected) {
    RegistryResponse response = call(() -> exchange(request, Scope.of(repository, Action.PULL)));
    health.heard(response);
    int status = response.status();
    if (status == 200 || (status == 206 && request.headers().containsKey("Range"))) {
      health.answered();
      return Optional.of(response);
    }
    response.close();
    if (expected.test(status)) {
      return Optional.empty();
    } else if (status == 404) {
      throw Trouble.notFound();
    }
    throw RegistrySession.isRefusal(status) && Origin.of(response.url()).equals(Origin.of(url))
        ? Trouble.denied()
        : Trouble.of(status, response.header("Retry-After"));
  }

  private RegistryResponse exchange(Request request, Scope scope) throws IOException {
    if (!greeted) {
      greeted = !Trouble.isOutage(session.greet());
    }
    try {
      return session.exchange(request, scope);
    } catch (InterruptedIOException | RealmRefusal e) {
      throw e;
    } catch (IOException e) {
      // The upstream may have closed a connection just as we took it from the pool.
      return session.exchange(request, scope);
    }
  }

  /** Registries refuse a wrong password and a name that is missing in the same way. */
  private Trouble whyDenied() {
    Optional<UpstreamLogins.Login> used = login;
    if (used.isEmpty() || !call(session::refusesLogin)) {
      return Trouble.denied();
    }
    refused = clock.instant();
    return health.refused(used.get());
  }

  private boolean isRefusing() {
    return Duration.between(refused, clock.instant()).abs().compareTo(PAUSE_AFTER_REFUSAL) < 0;
  }

  /** Tells whether that is another than before. */
  private synchronized boolean useCurrentLogin(boolean inDoubt) {
    Optional<UpstreamLogins.Login> before = login;
    login = logins.read(inDoubt);
    boolean changed = !login.equals(before);
    if (changed) {
      refused = Instant.EPOCH;
      session.logOut();
    }
    return changed;
  }

  /** Whether it could be pulled from now, as far as a call that costs no quota can show. */
  boolean isUp() {
    try {
      useCurrentLogin(true);
      int status = call(session::greet);
      if (Trouble.isOutage(status)) {
        throw Trouble.of(status, Optional.empty());
      }
      if (isRefusing() || whyDenied().kind() == Trouble.Kind.LOGIN_REFUSED) {
        return false;
      }
      // The root has no rate limit, so only a pull can show that one has ended.
      if (health.state() != UpstreamHealth.State.RATE_LIMITED) {
        health.answered();
      }
    } catch (Trouble e) {
      var unused = health.met(e);
      return false;
    }
    return health.state() == UpstreamHealth.State.UP;
  }

  /** The whole body. The complaint about one past the limit completes "the upstream's ...". */
  byte[] read(RegistryResponse response, int limit, String complaint) {
    try {
      byte[] bytes = response.body().readNBytes(limit + 1);
      if (bytes.length > limit) {
        throw Trouble.unusable("the upstream's " + complaint);
      }
      return bytes;
    } catch (IOException e) {
      throw broke(e);
    }
  }

  /** The trouble that a failure in the middle of a body comes to. */
  Trouble broke(IOException failure) {
    return health.met(Trouble.of(failure));
  }

  Optional<URI> nextPage(RegistryResponse response) {
    return call(() -> response.nextPage(session.endpoint()));
  }

  private <T> T call(IOSupplier<T> call) {
    try {
      return call.get();
    } catch (RealmRefusal e) {
      int status = e.error().status();
      throw RegistrySession.isRefusal(status)
          ? Trouble.denied()
          : Trouble.isOutage(status)
              ? Trouble.of(status, Optional.empty())
              : Trouble.unusable("the upstream's realm gives no token (HTTP " + status + ")");
    } catch (IOException e) {
      throw Trouble.of(e);
    } catch (Failure e) {
      throw Trouble.unusable(Failure.explain(e));
    } catch (IllegalArgumentException e) {
      throw Trouble.unusable("the upstream names an address that is malformed");
    } catch (IllegalStateException e) {
      if (closed) {
        throw Trouble.unusable("the mirror's settings have changed; try again");
      }
      throw e;
    }
  }

  /** Cuts off the calls that are under way. */
  @Override
  public void close() {
    closed = true;
    http.close();
  }
}
