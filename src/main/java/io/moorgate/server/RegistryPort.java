package io.moorgate.server;

import io.moorgate.lifecycle.CollectionLock;
import io.moorgate.text.Address;

/**
 * The one port of {@code serve --with-registry}.
 *
 * @param distribution where the registry itself listens
 * @param collection taken while garbage is collected in its folder
 */
public record RegistryPort(
    Address listen, boolean tls, Address distribution, CollectionLock collection) {
  public String url() {
    return (tls ? "https://" : "http://") + listen;
  }
}
