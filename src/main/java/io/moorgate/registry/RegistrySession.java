package io.moorgate.registry;

import io.moorgate.http.OutgoingHttp;
import io.moorgate.http.Request;
import io.moorgate.identity.Credentials;
import io.moorgate.oci.Scope;
import io.moorgate.text.Failure;
import java.io.IOException;
import java.net.URI;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.regex.Pattern;
import javax.net.ssl.SSLException;

/** Requests to one registry, with its challenges answered. Credentials follow no redirect. */
public final class RegistrySession {
  private static final int MAX_STEPS = 10;
  private static final Pattern NOT_TLS = Pattern.compile("(?i)unrecognized (SSL message|record)");

  /** Public ECR answers a token that has expired with 400, and others with 403. */
  private static final Set<Integer> STALE_TOKEN = Set.of(400, 401, 403);

  private final OutgoingHttp http;
  private final RegistryEndpoint endpoint;
  private final RegistryLogin login;
  private final Authorizations authorizations;
  private final Optional<BiFunction<Request, Scope, Request>> signer;
  private volatile Optional<Challenge> challenge = Optional.empty();

  public RegistrySession(OutgoingHttp http, RegistryEndpoint endpoint) {
    this(http, endpoint, Optional.empty());
  }

  /** For a caller who makes their own tokens, and so answers no challenge. */
  public static RegistrySession signing(
      OutgoingHttp http, RegistryEndpoint endpoint, BiFunction<Request, Scope, Request> signer) {
    return new RegistrySession(http, endpoint, Optional.of(signer));
  }

  private RegistrySession(
      OutgoingHttp http,
      RegistryEndpoint endpoint,
      Optional<BiFunction<Request, Scope, Request>> signer) {
    this.signer = signer;
    this.http = http;
    this.endpoint = endpoint;
    this.login = new RegistryLogin(http, endpoint);
    this.authorizations = new Authorizations(login);
  }

  public RegistryEndpoint endpoint() {
    return endpoint;
  }

  /** Asks the API's root how to log in, which some registries tell nowhere else. */
  public int greet() throws IOException {
    try (RegistryResponse response = sendOnce(root(), Optional.empty())) {
      learn(response);
      return response.status();
    }
  }

  /** Whether the login itself is refused, as opposed to some use of it. */
  public boolean refusesLogin() throws IOException {
    Optional<Challenge> asked = challenge;
    if (asked.isEmpty()) {
      return false;
    }
    RegistryLogin.Result result = login.answer(asked.get(), Optional.empty());
    if (result instanceof RegistryLogin.Basic basic) {
      try (var response = sendOnce(root(), basic.login().map(Credentials.Password::header))) {
        return isRefusal(response.status());
      }
    }
    return result instanceof RegistryLogin.Refused refused && isRefusal(refused.error().status());
  }

  public static boolean isRefusal(int status) {
    return status == 401 || status == 403;
  }

  /** The same login at the realm's own host, if that is not the registry's. */
  Optional<RegistrySession> atRealm() {
    return challenge
        .filter(known -> known.scheme() == Challenge.Scheme.BEARER)
        .map(known -> login.realmOf(known).resolve("/"))
        .filter(origin -> !endpoint.isOwn(origin))
        .map(
            origin ->
                new RegistryEndpoint(
                    endpoint.name(),
                    origin,
                    endpoint.tunnelled(),
                    endpoint.realm(),
                    endpoint.login()))
        .map(other -> new RegistrySession(http, other));
  }

  /** Drops the tokens, which a login that has since changed obtained. */
  public void logOut() {
    authorizations.forgetAll();
  }

  private Request root() {
    return new Request("GET", URI.create(endpoint.origin() + "/v2/"));
  }

  /** As {@link #exchange}, with a refusal at the realm put in words for the user. */
  RegistryResponse send(Request request, Scope scope) throws IOException {
    try {
      return exchange(request, scope);
    } catch (RealmRefusal e) {
      throw e.error().asFailure("log in");
    }
  }

  /**
   * Sends a request that needs this scope, logs in if it is asked to, and follows redirects.
   *
   * @throws RealmRefusal if it gets no token
   */
  public RegistryResponse exchange(Request request, Scope scope) throws IOException {
    boolean reads = Set.of("GET", "HEAD").contains(request.method());
    URI url = request.url();
    boolean challenged = false;
    for (int step = 0; step < MAX_STEPS; step++) {
      boolean own = endpoint.isOwn(url);
      Optional<Challenge> asked = challenge.filter(known -> own);
      Optional<String> authorization =
          asked.isPresent() ? authorizations.answer(asked.get(), scope) : Optional.empty();
      Request next = request.to(url);
      RegistryResponse response =
          sendOnce(
              own && signer.isPresent() ? signer.get().apply(next, scope) : next, authorization);
      boolean stale =
          reads
              && STALE_TOKEN.contains(response.status())
              && asked.filter(known -> known.scheme() == Challenge.Scheme.BEARER).isPresent();
      if (own && signer.isEmpty() && !challenged && (stale || response.status() == 401)) {
        response.close();
        challenged = true;
        learn(response);
        authorizations.forget(scope);
      } else if (response.isRedirect() && reads) {
        response.close();
        url = endpoint.resolve(url, response.header("Location").orElse(""));
      } else {
        return response;
      }
    }
    throw new Failure("the registry redirects too often");
  }

  /** A refusal with no challenge, such as GCR's, leaves the last one standing. */
  private void learn(RegistryResponse response) {
    response.challenge().ifPresent(named -> challenge = Optional.of(named));
  }

  /** One step of that: a challenge or a redirect is returned like any other response. */
  public RegistryResponse sendOnce(Request request, Optional<String> authorization)
      throws IOException {
    Request sent =
        authorization.map(value -> request.withHeader("Authorization", value)).orElse(request);
    try {
      return new RegistryResponse(request.url(), http.send(sent));
    } catch (SSLException e) {
      // The JDK has no type for a response that is not TLS at all.
      if (endpoint.isOwn(request.url()) && NOT_TLS.matcher(String.valueOf(e.getMessage())).find()) {
        throw new Failure(
            endpoint.name()
                + " does not speak TLS; to use plain HTTP, "
                + (endpoint.tunnelled() ? "give no CA file" : "write http://" + endpoint.name()),
            e);
      }
      throw e;
    }
  }
}
