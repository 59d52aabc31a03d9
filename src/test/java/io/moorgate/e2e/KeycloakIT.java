package io.moorgate.e2e;

import static java.util.stream.Collectors.joining;
import static org.awaitility.Awaitility.await;

import io.moorgate.testbed.Chromium;
import io.moorgate.testbed.Daemon;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Http;
import io.moorgate.testbed.Ports;
import io.moorgate.testbed.Program;
import io.moorgate.testbed.Site;
import java.nio.file.Path;
import java.time.Duration;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;

/** The manual's recipe for Keycloak. */
@Tag("extended")
class KeycloakIT extends SignInContract {
  private static final String REALM =
      """
      {"realm": "staff", "enabled": true, "groups": [{"name": "developers"}], "users": [%s],
       "clients": [{"clientId": "moorgate", "secret": "%s", "redirectUris": ["%s"],
         "attributes": {"pkce.code.challenge.method": "S256"},
         "protocolMappers": [{"name": "groups", "protocol": "openid-connect", "protocolMapper": "oidc-group-membership-mapper",
           "config": {"claim.name": "groups", "full.path": "false", "id.token.claim": "true"}}]}]}
      """;
  private static final String USER =
      """
      {"username": "%1$s", "enabled": true, "email": "%1$s@example.com", "firstName": "A", "lastName": "B",
       "groups": [%2$s], "credentials": [{"type": "password", "value": "%3$s"}]}
      """;

  @AutoClose static Daemon keycloak;

  @BeforeAll
  static void start() {
    Path copy = work.resolve("keycloak");
    Program.of("cp", "-a", Program.TOOLS.resolve("keycloak"), copy).succeeds();
    String users =
        Stream.of("kim", "lee", "guest")
            .map(
                name ->
                    USER.formatted(
                        name, name.equals("guest") ? "" : "\"developers\"", Site.passwordOf(name)))
            .collect(joining(","));
    Disk.write(
        copy.resolve("data/import/staff-realm.json"),
        REALM.formatted(users, CLIENT_SECRET, CALLBACK));
    int port = Ports.free();
    keycloak =
        Program.of(
                copy.resolve("bin/kc.sh"),
                "start-dev",
                "--import-realm",
                "--http-host=127.0.0.1",
                "--http-port=" + port)
            .start("keycloak");
    await()
        .atMost(Duration.ofMinutes(10))
        .failFast(() -> !keycloak.process().isAlive())
        .until(() -> keycloak.log().contains("Listening on"));
    String issuer = "http://127.0.0.1:" + port + "/realms/staff";
    Installed.patiently().until(() -> Http.PLAIN.get(issuer).statusCode() == 200);
    startMoorgate(issuer, "[profile, email]");
  }

  @Override
  void signInAtProvider(String name) {
    browser.type("#username", name).type("#password", Site.passwordOf(name) + Chromium.ENTER);
  }
}
