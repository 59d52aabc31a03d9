package io.moorgate.web;

import io.moorgate.config.TrustedProxies;
import io.moorgate.identity.Credentials;
import io.vertx.core.MultiMap;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.net.SocketAddress;
import java.util.function.Consumer;

/**
 * The head of a request.
 *
 * @param target the path and query, as they were sent
 * @param peer the address of the other end of the connection
 */
public record Request(String method, String target, MultiMap headers, String peer) {
  private static final String FORWARDED_FOR = "X-Forwarded-For";

  public static Request of(HttpServerRequest request) {
    SocketAddress peer = request.connection().remoteAddress();
    String query = request.query();
    return new Request(
        request.method().name(),
        query == null ? request.path() : request.path() + "?" + query,
        request.headers(),
        peer == null || peer.isDomainSocket() ? TrustedProxies.UNIX_PEER : peer.hostAddress());
  }

  public Request withTarget(String other) {
    return new Request(method, other, headers, peer);
  }

  public String query() {
    int mark = target.indexOf('?');
    return mark < 0 ? "" : target.substring(mark + 1);
  }

  /**
   * The client's address, by the word of the proxies that are trusted.
   *
   * @param untrusted told the peer, if that names a client and is not believed
   */
  public String client(TrustedProxies proxies, Consumer<String> untrusted) {
    if (!headers.contains(FORWARDED_FOR)) {
      return peer;
    }
    if (!proxies.trusts(peer)) {
      untrusted.accept(peer);
      return peer;
    }
    return proxies.clientBehind(peer, headers.getAll(FORWARDED_FOR));
  }

  public Credentials credentials() {
    return Credentials.parse(headers.getAll("Authorization"));
  }

  /** The headers may hold secrets. */
  @Override
  public String toString() {
    return method + " from " + peer;
  }
}
