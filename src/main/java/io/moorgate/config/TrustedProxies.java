package io.moorgate.config;

import io.moorgate.text.Network;
import java.util.List;

/** The key {@code trustedProxies}: whose word on a client's address counts. */
public record TrustedProxies(List<Network> networks) {
  /** The peer on a Unix socket, which only a local proxy can be. */
  public static final String UNIX_PEER = "unix";

  /**
   * The client of a trusted proxy: the last address in the chain that is not a trusted proxy's.
   * What stands before it is the client's own say.
   */
  public String clientBehind(String proxy, List<String> forwardedFor) {
    String client = proxy;
    String[] hops = String.join(",", forwardedFor).split(",", -1);
    for (int i = hops.length - 1; i >= 0 && Network.literal(hops[i].strip()).isPresent(); i--) {
      client = hops[i].strip();
      if (i == 0 || !trusts(client)) {
        break;
      }
    }
    return client;
  }

  public boolean trusts(String address) {
    return address.equals(UNIX_PEER) || Network.anyContains(networks, address);
  }
}
