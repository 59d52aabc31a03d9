package io.moorgate.http;

import java.io.IOException;
import java.net.InetAddress;
import java.util.Optional;
import org.bouncycastle.util.IPAddress;

/**
 * Keeps a server that is not trusted from steering us, by a redirect or a link, to addresses that
 * lie nearer to us than its own. It judges the addresses that are dialled, so a name cannot resolve
 * one way for the check and another for the call.
 */
public final class AddressGuard {
  /** For a client that goes wherever it is sent. */
  static final AddressGuard NONE = new AddressGuard(Optional.empty());

  /** A call was not made, because of where it would have gone. */
  public static final class Refusal extends IOException {
    private static final long serialVersionUID = 1;

    private Refusal(Origin target, Zone zone) {
      super(target + " is a " + zone + " address");
    }
  }

  private final Optional<Origin> home;
  private volatile Zone homeZone = Zone.PUBLIC;

  private AddressGuard(Optional<Origin> home) {
    this.home = home;
  }

  /** For a client of this server, which itself may be anywhere. */
  public static AddressGuard around(Origin home) {
    return new AddressGuard(Optional.of(home));
  }

  /** Notes where a server really is, once its certificate has been checked. */
  void reached(Origin target, InetAddress address) {
    if (home.equals(Optional.of(target))) {
      homeZone = Zone.of(address);
    }
  }

  void check(Origin target, InetAddress address) throws Refusal {
    Zone zone = Zone.of(address);
    if (home.isPresent() && !home.get().equals(target) && !homeZone.mayLeadTo(zone)) {
      throw new Refusal(target, zone);
    }
  }

  /** A forward proxy resolves names for itself, so only an address as such can be judged. */
  void checkUnresolved(Origin target) throws IOException {
    if (home.isEmpty()) {
      return;
    }
    boolean local = target.host().matches("(.+\\.)?localhost\\.?");
    if (local || IPAddress.isValid(target.host())) {
      InetAddress address =
          local ? InetAddress.getLoopbackAddress() : InetAddress.getByName(target.host());
      reached(target, address);
      check(target, address);
    }
  }
}
