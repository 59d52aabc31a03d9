package io.moorgate.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Addresses are only judged here. The one server that is called is the test's own. */
class AddressGuardTest {
  private static final Origin HOME = new Origin("https", "registry.invalid", 443);

  @ParameterizedTest
  @CsvSource({
    "203.0.113.9, PUBLIC",
    "172.32.0.1, PUBLIC",
    "2001:db8::1, PUBLIC",
    "64:ff9b::cb00:7109, PUBLIC",
    "10.1.2.3, PRIVATE",
    "172.31.0.1, PRIVATE",
    "192.168.0.1, PRIVATE",
    "100.64.0.1, PRIVATE",
    "fd12::1, PRIVATE",
    "::ffff:10.0.0.1, PRIVATE",
    "64:ff9b::a00:1, PRIVATE",
    "169.254.0.9, LINK_LOCAL",
    "fe80::1, LINK_LOCAL",
    "fd00:ec2::9, LINK_LOCAL",
    "127.9.9.9, LOOPBACK",
    "0.0.0.0, LOOPBACK",
    "::1, LOOPBACK",
    "::, LOOPBACK",
    "::ffff:127.0.0.1, LOOPBACK"
  })
  void anAddressHasItsZoneHoweverItIsWritten(String address, Zone zone) throws IOException {
    assertThat(Zone.of(InetAddress.getByName(address))).isEqualTo(zone);
  }

  @ParameterizedTest
  @CsvSource({
    "203.0.113.9, 198.51.100.1",
    "10.0.0.9, 198.51.100.1 10.0.0.1",
    "127.0.0.9, 198.51.100.1 10.0.0.1 127.0.0.1"
  })
  void aServerLeadsNoNearerThanItIsItself(String home, String allowed) throws IOException {
    var guard = AddressGuard.around(HOME);
    guard.reached(HOME, InetAddress.getByName(home));
    List<String> passed = new ArrayList<>();
    for (String target : List.of("198.51.100.1", "10.0.0.1", "169.254.0.9", "127.0.0.1")) {
      try {
        guard.checkUnresolved(new Origin("https", target, 443));
        passed.add(target);
      } catch (AddressGuard.Refusal e) {
        assertThat(e).hasMessageContaining(target);
      }
    }
    assertThat(String.join(" ", passed)).isEqualTo(allowed);
  }

  @ParameterizedTest
  @ValueSource(strings = {"127.0.0.1", "localhost"})
  void aRefusedCallIsNeverDialled(String host) throws IOException {
    try (var server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
        var http =
            new OutgoingHttp(
                ProxySettings.none(),
                List.of(),
                TimeLimits.within(Duration.ofSeconds(5)),
                AddressGuard.around(HOME))) {
      var request = new Request("GET", URI.create("http://" + host + ":" + server.getLocalPort()));
      assertThatThrownBy(() -> http.send(request))
          .isInstanceOf(AddressGuard.Refusal.class)
          .hasMessageContaining("is a loopback address");
      server.setSoTimeout(1);
      assertThatThrownBy(server::accept).isInstanceOf(SocketTimeoutException.class);
    }
  }
}
