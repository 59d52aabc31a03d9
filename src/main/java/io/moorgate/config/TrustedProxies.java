package io.moorgate.config;

import io.moorgate.text.Quote;
import java.math.BigInteger;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.List;
import java.util.Optional;
import org.bouncycastle.util.IPAddress;

/** The key {@code trustedProxies}: whose word on a client's address counts. */
public record TrustedProxies(List<Network> networks) {
  /** The peer on a Unix socket, which only a local proxy can be. */
  public static final String UNIX_PEER = "unix";

  /** A range of addresses: those that start with the first {@code bits} of {@code address}. */
  public record Network(InetAddress address, int bits) {
    public static Network parse(String text) {
      String[] parts = text.split("/", 2);
      InetAddress address = literal(parts[0]).orElse(null);
      if (address != null && (parts.length == 1 || parts[1].matches("\\d{1,3}"))) {
        int all = address.getAddress().length * Byte.SIZE;
        int bits = parts.length == 1 ? all : Integer.parseInt(parts[1]);
        if (bits <= all) {
          return new Network(address, bits);
        }
      }
      throw new IllegalArgumentException(
          Quote.of(text) + " is not an address or a range such as 10.0.0.0/8");
    }

    public boolean contains(InetAddress other) {
      byte[] mine = address.getAddress();
      byte[] theirs = other.getAddress();
      return mine.length == theirs.length
          && new BigInteger(1, mine).xor(new BigInteger(1, theirs)).bitLength()
              <= mine.length * Byte.SIZE - bits;
    }
  }

  /**
   * The client of a trusted proxy: the last address in the chain that is not a trusted proxy's.
   * What stands before it is the client's own say.
   */
  public String clientBehind(String proxy, List<String> forwardedFor) {
    String client = proxy;
    String[] hops = String.join(",", forwardedFor).split(",", -1);
    for (int i = hops.length - 1; i >= 0 && literal(hops[i].strip()).isPresent(); i--) {
      client = hops[i].strip();
      if (i == 0 || !trusts(client)) {
        break;
      }
    }
    return client;
  }

  public boolean trusts(String address) {
    return address.equals(UNIX_PEER)
        || (!networks.isEmpty()
            && literal(address)
                .filter(a -> networks.stream().anyMatch(n -> n.contains(a)))
                .isPresent());
  }

  /** An address that is written as one. No name is ever looked up. */
  private static Optional<InetAddress> literal(String text) {
    try {
      return IPAddress.isValid(text)
          ? Optional.of(InetAddress.getByName(text.contains(":") ? "[" + text + "]" : text))
          : Optional.empty();
    } catch (UnknownHostException e) {
      return Optional.empty();
    }
  }
}
