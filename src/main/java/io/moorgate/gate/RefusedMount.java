package io.moorgate.gate;

import io.moorgate.access.Grant;
import io.moorgate.config.Mirrors;
import io.moorgate.keys.RegistryTokens;
import io.moorgate.oci.Scope;
import io.moorgate.web.Reply;
import io.moorgate.web.Request;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * A mount from a name that the caller may not pull, into one that it may push to. A registry starts
 * a plain upload then, and some clients give up on anything else. The gate still refuses, and names
 * that upload in a header: a proxy that does not know the header lets nothing through.
 */
final class RefusedMount {
  static final String HEADER = "X-Moorgate-Upload";

  private RefusedMount() {}

  /** Adds the header to a refusal, if nothing was denied but sources that are {@code settled}. */
  static Reply noted(Reply refusal, Grant grant, Predicate<String> settled) {
    String target = grant.asked().get(0).name();
    return grant.denied().stream()
            .map(Scope::name)
            .allMatch(settled.and(name -> !name.equals(target)))
        ? refusal.with(HEADER, "/v2/" + target + "/blobs/uploads/")
        : refusal;
  }

  /** Whether a wider token is not to be had. If one may be, the client is challenged to get it. */
  static boolean isSettled(String source, RegistryTokens.Claims token, Mirrors mirrors) {
    return token.refused().contains(source)
        || mirrors.serving(source).or(() -> mirrors.servingUnprefixed(source)).isPresent();
  }

  /** Only nginx can change a request on the gate's word. The others send its client there. */
  static Reply through(Proxy proxy, Request request, Reply reply) {
    String upload = reply.headers().get(HEADER);
    if (upload == null) {
      return reply;
    }
    return switch (proxy) {
      case NGINX, INGRESS_NGINX -> reply;
      case CADDY, ENVOY -> redirect(upload);
      // Traefik would resolve a path against our own address.
      case TRAEFIK -> originOf(request).map(origin -> redirect(origin + upload)).orElse(reply);
    };
  }

  private static Optional<String> originOf(Request request) {
    return Optional.of(
            request.headers().get("X-Forwarded-Proto")
                + "://"
                + request.headers().get("X-Forwarded-Host"))
        .filter(origin -> origin.matches("https?://[\\w.:\\[\\]-]{1,259}"));
  }

  private static Reply redirect(String location) {
    return new Reply(307, Map.of("Location", location), "");
  }
}
