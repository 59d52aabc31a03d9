package io.moorgate.server;

import io.moorgate.text.Address;

/**
 * The one port of {@code serve --with-registry}.
 *
 * @param distribution where the registry itself listens
 */
public record RegistryPort(Address listen, boolean tls, Address distribution) {
  public String url() {
    return (tls ? "https://" : "http://") + listen;
  }
}
