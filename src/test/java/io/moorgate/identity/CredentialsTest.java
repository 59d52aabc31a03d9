package io.moorgate.identity;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.Base64;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CredentialsTest {
  @ParameterizedTest
  @CsvSource({"a:b, a, b", "a:b:c, a, b:c", "zoë:pä, zoë, pä", "a:, a, ''", ":b, '', b"})
  void basicIsUtf8SplitAtTheFirstColon(String pair, String user, String password) {
    assertThat(parse("basic " + Base64.getEncoder().encodeToString(pair.getBytes(UTF_8))))
        .isEqualTo(new Credentials.Password(user, password))
        .hasToString(user);
  }

  @Test
  void aPasswordIsSentAsItIsRead() {
    assertThat(new Credentials.Password("zoë", "a:b").header()).isEqualTo("Basic em/DqzphOmI=");
  }

  @Test
  void noHeaderAndLoggedOutPodmanAreAnonymous() {
    assertThat(List.of(parse(), parse("Basic Og=="))).containsOnly(Credentials.NONE);
  }

  @Test
  void aBearerTokenIsKeptButNeverPrinted() {
    assertThat(parse("Bearer x.y.z"))
        .isEqualTo(new Credentials.Bearer("x.y.z"))
        .hasToString("a token");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "Basic",
        "Basic ",
        "Basic !",
        "Basic YQ==",
        "Basic YTr/",
        "Digest YTpi",
        "YTpi",
        "Basic YTpi|Basic YTpi"
      })
  void aMalformedHeaderIsNeverAnonymous(String headers) {
    assertThat(parse(headers.split("\\|", -1))).isInstanceOf(Credentials.Malformed.class);
  }

  private static Credentials parse(String... headers) {
    return Credentials.parse(List.of(headers));
  }
}
