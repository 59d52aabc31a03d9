package io.moorgate.registry;

import io.moorgate.http.Origin;
import io.moorgate.identity.Credentials;
import io.moorgate.oci.Host;
import io.moorgate.text.Failure;
import java.net.URI;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * How a registry is reached.
 *
 * @param name the registry, as it is written in image names
 * @param origin where its API is
 * @param tunnelled whether that is a tunnel, which the registry's own links know nothing of
 * @param realm where to get tokens, if that is not where the registry says
 * @param login the credentials, which may be made afresh each time
 */
public record RegistryEndpoint(
    Host name,
    URI origin,
    boolean tunnelled,
    Supplier<Optional<URI>> realm,
    Supplier<Optional<Credentials.Password>> login) {

  boolean isOwn(URI address) {
    return Origin.of(origin).equals(Origin.of(address));
  }

  /** Where a {@code Location} or {@code Link} leads. */
  URI resolve(URI from, String link) {
    URI target;
    try {
      // URI would drop the last segment before a link that is only a query.
      target = from.resolve(link.startsWith("?") ? from.getRawPath() + link : link);
    } catch (IllegalArgumentException e) {
      throw new Failure("the registry sent a malformed link");
    }
    if (target.getHost() == null || !target.getScheme().matches("https?")) {
      throw new Failure("the registry sent a link that is not HTTP");
    }
    if (tunnelled && target.getHost().equalsIgnoreCase(name.name())) {
      return origin.resolve(
          target.getRawPath() + (target.getRawQuery() == null ? "" : "?" + target.getRawQuery()));
    }
    return target;
  }
}
