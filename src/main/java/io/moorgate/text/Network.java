package io.moorgate.text;

import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import org.bouncycastle.util.IPAddress;

/** A range of addresses: those that start with the first {@code bits} of {@code address}. */
public record Network(InetAddress address, int bits) {
  /** Every address, in both families. */
  public static List<Network> all() {
    return List.of(parse("0.0.0.0/0"), parse("::/0"));
  }

  /** Parses {@code 10.0.0.0/8} or a single address. */
  public static Network parse(String text) {
    String[] parts = text.split("/", 2);
    InetAddress address = literal(parts[0]).orElse(null);
    if (address != null && (parts.length == 1 || parts[1].matches("\\d{1,3}"))) {
      int all = address.getAddress().length * Byte.SIZE;
      int bits = parts.length == 1 ? all : Integer.parseInt(parts[1]);
      if (bits <= all) {
        return new Network(startOf(address, bits), bits);
      }
    }
    throw new IllegalArgumentException(
        Quote.of(text) + " is not an address or a range such as 10.0.0.0/8");
  }

  /** An address that is written as one. No name is ever looked up. */
  public static Optional<InetAddress> literal(String text) {
    try {
      return IPAddress.isValid(text)
          ? Optional.of(InetAddress.getByName(text.contains(":") ? "[" + text + "]" : text))
          : Optional.empty();
    } catch (UnknownHostException e) {
      return Optional.empty();
    }
  }

  /** Whether the text is an address in one of these ranges. */
  public static boolean anyContains(Collection<Network> networks, String text) {
    return !networks.isEmpty()
        && literal(text)
            .filter(address -> networks.stream().anyMatch(network -> network.contains(address)))
            .isPresent();
  }

  public boolean contains(InetAddress other) {
    return other.getClass() == address.getClass() && startOf(other, bits).equals(address);
  }

  public boolean contains(Network other) {
    return bits <= other.bits && contains(other.address);
  }

  /** Its two halves. It must have more than one address. */
  public List<Network> halves() {
    byte[] upper = address.getAddress();
    upper[bits / Byte.SIZE] |= (byte) (0x80 >>> (bits % Byte.SIZE));
    return List.of(new Network(address, bits + 1), new Network(of(upper), bits + 1));
  }

  private static InetAddress startOf(InetAddress address, int bits) {
    byte[] bytes = address.getAddress();
    for (int i = bits / Byte.SIZE; i < bytes.length; i++) {
      bytes[i] &= (byte) (0xFF00 >>> Math.max(0, bits - i * Byte.SIZE));
    }
    return of(bytes);
  }

  private static InetAddress of(byte[] bytes) {
    try {
      return InetAddress.getByAddress(bytes);
    } catch (UnknownHostException e) {
      throw new IllegalArgumentException(e);
    }
  }

  @Override
  public String toString() {
    return address.getHostAddress().replaceFirst("(^|:)0(:0)+(:|$)", "::") + "/" + bits;
  }
}
