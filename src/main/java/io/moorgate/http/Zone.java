package io.moorgate.http;

import io.moorgate.text.Network;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** How near to this machine an address lies. */
enum Zone {
  PUBLIC(),
  PRIVATE(
      "10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16", "100.64.0.0/10", "fc00::/7", "fec0::/10"),
  /** With the clouds' metadata services, some of which have an address in a private range. */
  LINK_LOCAL("169.254.0.0/16", "fe80::/10", "fd00:ec2::/32", "fd20:ce::254", "100.100.100.200"),
  LOOPBACK("127.0.0.0/8", "0.0.0.0/8", "::/96");

  /** A gateway passes these on to the IPv4 address in their last four bytes. */
  private static final String NAT64 = "64:ff9b::/96";

  @SuppressWarnings("ImmutableEnumChecker")
  private final List<String> ranges;

  Zone(String... ranges) {
    this.ranges = List.of(ranges);
  }

  static Zone of(InetAddress address) {
    InetAddress target = isIn(NAT64, address) ? embeddedIn(address) : address;
    return Stream.of(LOOPBACK, LINK_LOCAL, PRIVATE)
        .filter(zone -> zone.ranges.stream().anyMatch(range -> isIn(range, target)))
        .findFirst()
        .orElse(PUBLIC);
  }

  private static boolean isIn(String range, InetAddress address) {
    return Network.parse(range).contains(address);
  }

  private static InetAddress embeddedIn(InetAddress address) {
    try {
      return InetAddress.getByAddress(Arrays.copyOfRange(address.getAddress(), 12, 16));
    } catch (UnknownHostException e) {
      throw new IllegalStateException("four bytes are an address", e);
    }
  }

  /** Whether a server here may send us to one there. */
  boolean mayLeadTo(Zone other) {
    return other == this || other == PUBLIC || (other == PRIVATE && this != PUBLIC);
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
