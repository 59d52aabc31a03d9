package io.moorgate.access;

import static io.moorgate.testing.Doors.STRANGER;
import static io.moorgate.testing.Doors.basic;
import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.gate.Proxy;
import io.moorgate.identity.AccessTokenLimits;
import io.moorgate.identity.Identity;
import io.moorgate.identity.LoginResult;
import io.moorgate.oci.Action;
import io.moorgate.testing.Doors;
import io.moorgate.text.Network;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AddressesTest {
  private static final String RULES =
      """
      rules:
        - {name: builders, subjects: [anyone], actions: [pull], repositories: [base/*], from: [192.0.2.0/24, "2001:db8::/32"]}
        - {subjects: [user:alice], actions: [pull], repositories: [apps/*], apps: [wiki], from: 192.0.2.7}
      """;

  private final Doors doors = new Doors("trustedProxies: [127.0.0.1]\n" + RULES);

  @ParameterizedTest
  @CsvSource({
    "192.0.2.9, 200",
    "2001:db8::9, 200",
    "198.51.100.9, 401",
    "'192.0.2.9, 198.51.100.9', 401",
    "'198.51.100.9, 192.0.2.9', 200",
    "unknown, 401"
  })
  void aRuleHoldsForTheClientThatATrustedProxyNames(String forwardedFor, int status) {
    assertThat(pull(STRANGER, "base/java", forwardedFor)).isEqualTo(status);
  }

  @Test
  void aClientsOwnWordCountsForNothing() {
    doors.configure(RULES);

    assertThat(pull(STRANGER, "base/java", "192.0.2.9")).isEqualTo(401);
  }

  @Test
  void noAnswerIsHandedToAnotherAddressThoughARegistryTokenHoldsAnywhere() {
    for (int round = 0; round < 2; round++) {
      assertThat(pull(basic("alice"), "apps/web", "192.0.2.7")).isEqualTo(200);
      assertThat(pull(basic("alice"), "apps/web", "192.0.2.8")).isEqualTo(403);
      assertThat(pull(token("192.0.2.7"), "apps/web", "198.51.100.1")).isEqualTo(200);
      assertThat(pull(token("192.0.2.8"), "apps/web", "192.0.2.7")).isEqualTo(401);
      assertThat(open("192.0.2.7")).isEqualTo(200);
      assertThat(open("192.0.2.8")).isEqualTo(403);
    }
  }

  @Test
  void theAuditLogHasTheRulesName() {
    pull(STRANGER, "base/java", "192.0.2.9");

    assertThat(doors.events.get(0).at("/rules/0").asText()).isEqualTo("builders (moorgate.yaml:4)");
  }

  @Test
  void anAccessTokenLogsInOnlyFromItsRangesAndThereLosesNothing() {
    var limits = new AccessTokenLimits(Set.of(), List.of(), List.of(Network.parse("192.0.2.0/24")));
    var login =
        new LoginResult.Accepted(new Identity.User("a"), Instant.MAX, limits, Optional.of("ci"));

    assertThat(login.from("192.0.3.1")).isInstanceOf(LoginResult.Refused.class);
    assertThat(login.from("")).isInstanceOf(LoginResult.Refused.class);
    assertThat(login.from("192.0.2.1"))
        .isInstanceOfSatisfying(
            LoginResult.Accepted.class,
            there ->
                assertThat(Action.onRegistry()).allMatch(action -> there.reaches(action, "a")));
  }

  private int pull(String authorization, String name, String forwardedFor) {
    return doors
        .ask(
            authorization,
            "GET",
            "/v2/" + name + "/manifests/1",
            "X-Forwarded-For: " + forwardedFor)
        .status();
  }

  private String token(String address) {
    var request =
        Doors.request(
            "GET",
            "/token?scope=repository:apps/web:pull",
            basic("alice"),
            "X-Forwarded-For: " + address);
    return "Bearer " + Doors.json(doors.realm.get(request).join()).path("token").asText();
  }

  private int open(String address) {
    var request =
        Doors.request(
            "GET",
            "/",
            basic("alice"),
            "X-Forwarded-For: " + address,
            "X-Original-Method: GET",
            "X-Original-URI: /");
    return doors.apps.check("wiki", Proxy.NGINX, request).join().status();
  }
}
