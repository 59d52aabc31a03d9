package io.moorgate.access;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.moorgate.gate.Proxy;
import io.moorgate.testing.Doors;
import io.moorgate.text.Json;
import java.util.concurrent.RejectedExecutionException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class AuditTest {
  private final Doors doors =
      new Doors(Doors.RULES + "trustedProxies: [127.0.0.1, 10.0.0.0/9, 'fd00::/8']");

  @Test
  void aDecisionSaysWhoAskedWhatFromWhereAndWhichRuleGrantedIt() {
    doors.getToken(Doors.basic("bob"), "scope=repository:apps/web:pull,push");

    ObjectNode expected =
        Json.object()
            .put("time", doors.clock.instant().toString())
            .put("event", "access.denied")
            .put("door", "realm")
            .put("address", "127.0.0.1")
            .put("subject", "user:bob")
            .put("reason", "no rule grants it");
    expected.putArray("asked").add("repository:apps/web:pull,push");
    expected.putArray("granted").add("repository:apps/web:pull");
    expected.putArray("rules").add("rules[2] (moorgate.yaml:5)");
    assertThat(doors.events).containsExactly(expected);
  }

  @Test
  void eachRequestIsOneEventWithAFixedName() {
    doors.ask(Doors.STRANGER, "GET", "/v2/");
    doors.ask(Doors.basic("bob"), "GET", "/v2/apps/web/tags/list");
    doors.ask(Doors.basic("bob"), "GET", "/v2/_catalog");
    doors.ask(Doors.basic("bob", "guess"), "GET", "/v2/");
    doors.getToken(Doors.basic("bob"), "service=another");
    doors.clock.advance(Doors.KEY_LIFETIME.plusDays(1));
    doors.getToken(Doors.basic("bob"), "");

    assertThat(doors.events)
        .extracting(event -> event.get("event").asText())
        .containsExactly(
            "login.challenged",
            "access.granted",
            "access.denied",
            "login.failed",
            "request.malformed",
            "login.unavailable");
    assertThat(doors.events.get(3).fieldNames())
        .toIterable()
        .containsExactly("time", "event", "door", "address", "user", "reason", "asked");
  }

  @Test
  void anApplicationsGateRecordsEachOutcomeToo() {
    doors.configure("rules: [{subjects: ['user:bob'], apps: [wiki]}]");
    open(doors, "wiki", Doors.STRANGER);
    open(doors, "wiki", Doors.basic("bob"));
    open(doors, "wiki", Doors.basic("bob", "guess"));
    open(doors, "Wiki", Doors.basic("bob"));

    assertThat(doors.events)
        .extracting(event -> event.get("event").asText())
        .containsExactly("login.challenged", "access.granted", "login.failed", "request.malformed");
  }

  @Test
  void everyDoorRecordsWhatItCouldNotJudge() {
    var busy =
        new Doors(
            "",
            task -> {
              throw new RejectedExecutionException();
            });
    busy.getToken(Doors.basic("bob"), "");
    busy.ask(Doors.basic("bob"), "GET", "/v2/");
    open(busy, "wiki", Doors.basic("bob"));
    busy.ask(Doors.basic("bob"), "GET", "/v2/../v2/");

    assertThat(busy.events)
        .extracting(event -> event.get("door").asText() + " " + event.get("event").asText())
        .containsExactly(
            "realm login.unavailable",
            "gate login.unavailable",
            "app login.unavailable",
            "gate request.malformed");
  }

  private static void open(Doors at, String app, String authorization) {
    at.apps.check(app, Proxy.ENVOY, Doors.request("GET", "/auth/envoy/", authorization)).join();
  }

  @Test
  void noEventHoldsASecret() {
    String bearer = doors.bearer(Doors.basic("bob"), "repository:apps/web:pull");
    String token = bearer.substring("Bearer ".length());
    doors.ask(bearer, "GET", "/v2/apps/web/tags/list");
    doors.ask(bearer + "x", "GET", "/v2/");
    doors.ask(Doors.basic(token, "bob"), "GET", "/v2/");
    doors.ask(Doors.basic("bob", "nearly right"), "GET", "/v2/");

    assertThat(doors.events).hasSize(5);
    assertThat(doors.events.toString())
        .doesNotContain(Doors.PASSWORD, "nearly right", token.substring(0, 20));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      192.0.2.1                          | 192.0.2.1
      198.51.100.1, 192.0.2.1            | 192.0.2.1
      192.0.2.1, 10.127.255.255, fd00::1 | 192.0.2.1
      192.0.2.1, 10.128.0.0              | 10.128.0.0
      2001:db8::1                        | 2001:db8::1
      192.0.2.1, localhost               | 127.0.0.1
      192.0.2.1,                         | 127.0.0.1
      """)
  void theAddressIsTheLastThatIsNoTrustedProxys(String forwarded, String client) {
    doors.ask(Doors.STRANGER, "GET", "/v2/", "X-Forwarded-For: " + forwarded);
    assertThat(doors.events.get(0).get("address").asText()).isEqualTo(client);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "trustedProxies: [10.0.0.0/8, '::/0']"})
  void aForwardedAddressFromAnyoneElseDoesNotCount(String yaml) {
    doors.configure(yaml);
    String header = "X-Forwarded-For: 192.0.2.1";
    doors.ask(Doors.STRANGER, "GET", "/v2/", header);
    doors.realm.get(Doors.request("GET", "/token", Doors.STRANGER, header)).join();

    assertThat(doors.events)
        .extracting(event -> event.get("address").asText())
        .containsExactly("127.0.0.1", "127.0.0.1");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "trustedProxies: [localhost]",
        "trustedProxies: [10.0.0.0/33]",
        "auditLog: audit.json"
      })
  void aSettingThatCouldBeMisreadIsAFault(String yaml) {
    assertThatThrownBy(() -> doors.configure(yaml)).hasMessageContaining("is not");
  }
}
