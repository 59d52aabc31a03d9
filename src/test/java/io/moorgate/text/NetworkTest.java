package io.moorgate.text;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class NetworkTest {
  @ParameterizedTest
  @CsvSource({
    "192.0.2.0/24, 192.0.2.255, true",
    "192.0.2.0/24, 192.0.3.0, false",
    "192.0.2.77/25, 192.0.2.127, true",
    "192.0.2.77/25, 192.0.2.128, false",
    "192.0.2.7, 192.0.2.7, true",
    "192.0.2.7, 192.0.2.6, false",
    "192.0.2.0/24, ::ffff:192.0.2.1, true",
    "0.0.0.0/0, 255.255.255.255, true",
    "0.0.0.0/0, ::1, false",
    "::/0, 127.0.0.1, false",
    "2001:db8::/33, 2001:DB8:7fff::1, true",
    "2001:db8::/33, 2001:db8:8000::, false",
    "::1/128, 0:0:0:0:0:0:0:1, true",
    "0.0.0.0/0, localhost, false",
    "0.0.0.0/0, unix, false",
    "0.0.0.0/0, '', false",
    "0.0.0.0/0, 127.1, false",
  })
  void anAddressIsInARangeByItsFirstBits(String range, String address, boolean inside) {
    assertThat(Network.anyContains(List.of(Network.parse(range)), address)).isEqualTo(inside);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "a.test", "10.0.0.0/33", "::/129", "10.0.0.0/", "10/8", "1.2.3.4/-1"})
  void whatIsNoRangeIsRefused(String text) {
    assertThatIllegalArgumentException().isThrownBy(() -> Network.parse(text));
  }

  @ParameterizedTest
  @CsvSource({
    "10.1.2.3/8, 10.0.0.0/8",
    "2001:db8::1/32, 2001:db8::/32",
    "::1, ::1/128",
    "::/0, ::/0"
  })
  void itIsWrittenByItsStart(String given, String written) {
    assertThat(Network.parse(given)).hasToString(written).isEqualTo(Network.parse(written));
  }

  @Test
  void itHoldsItselfAndItsHalvesAndNothingWider() {
    Network range = Network.parse("10.0.0.0/9");

    assertThat(range.halves()).map(String::valueOf).containsExactly("10.0.0.0/10", "10.64.0.0/10");
    assertThat(range.halves()).allMatch(range::contains).noneMatch(half -> half.contains(range));
    assertThat(range.contains(range)).isTrue();
    assertThat(range.contains(Network.parse("10.128.0.0/10"))).isFalse();
  }
}
