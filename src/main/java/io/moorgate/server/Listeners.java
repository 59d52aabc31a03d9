package io.moorgate.server;

import io.moorgate.cluster.Clients;
import io.moorgate.os.ReservedPorts;
import io.moorgate.text.Address;
import io.moorgate.text.Endpoint;
import io.moorgate.text.Endpoint.UnixSocket;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Where the service listens.
 *
 * @param plainSetting what the user changes if the plain port is taken
 */
public record Listeners(
    String plainSetting, Endpoint plain, Optional<Address> tls, Optional<Address> management) {
  /** The address that was given, or else this port: on loopback, unless we run in a Pod. */
  public static Address orUsual(@Nullable Address given, int port) {
    return given != null ? given : new Address(Clients.isInPod() ? "0.0.0.0" : "127.0.0.1", port);
  }

  /** Claims each port for a moment, to name one that is taken and to choose one for port 0. */
  public Listeners checked() {
    try (var ports = new ReservedPorts()) {
      return reserve(ports);
    }
  }

  /** The same for the registry's address, which may be none of these. */
  public Address checkedBeside(Address registry) {
    try (var ports = new ReservedPorts()) {
      var unused = reserve(ports);
      return ports.reserve(registry, "--registry-listen");
    }
  }

  private Listeners reserve(ReservedPorts ports) {
    return new Listeners(
        plainSetting,
        plain instanceof Address port
            ? ports.reserve(port, plainSetting)
            : SocketFile.claim((UnixSocket) plain),
        tls.map(address -> ports.reserve(address, "--tls-listen")),
        management.map(address -> ports.reserve(address, "--management-listen")));
  }

  boolean isManagement(int port) {
    return management.filter(address -> address.port() == port).isPresent();
  }

  Map<String, String> quarkusProperties() {
    Map<String, String> properties = new HashMap<>();
    if (plain instanceof Address address) {
      properties.put("quarkus.http.host", address.bindHost());
      properties.put("quarkus.http.port", String.valueOf(address.port()));
    } else if (plain instanceof UnixSocket socket) {
      properties.put("quarkus.vertx.prefer-native-transport", "true");
      properties.put("quarkus.http.domain-socket-enabled", "true");
      properties.put("quarkus.http.domain-socket", socket.path().toString());
      // This closes the plain port alone, where host-enabled would close the TLS port too.
      properties.put("quarkus.http.insecure-requests", "disabled");
    }
    tls.ifPresent(
        address -> properties.put("quarkus.http.ssl-port", String.valueOf(address.port())));
    properties.put("quarkus.management.host-enabled", String.valueOf(management.isPresent()));
    management.ifPresent(
        address -> {
          properties.put("quarkus.management.host", address.bindHost());
          properties.put("quarkus.management.port", String.valueOf(address.port()));
        });
    return properties;
  }
}
