package io.moorgate.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.moorgate.testing.Documents;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ProxyCommandTest {
  private static final String HOST = "host: registry.example.com\n";
  private static final String INGRESS = "ingress-nginx --upstream web.team:5000";
  private final Shell shell;

  ProxyCommandTest(@TempDir Path directory) throws IOException {
    shell = new Shell(directory);
    shell.write("moorgate.yaml", HOST);
  }

  @Test
  void traefikAsksTheGateBeforeItDropsThePassword() {
    JsonNode printed = yaml("traefik --tls-cert a.crt --tls-key a.key").get(0);
    assertThat(printed.at("/http/routers/moorgate/middlewares"))
        .map(JsonNode::asText)
        .containsExactly("moorgate-gate", "moorgate-no-password");
    assertThat(printed.at("/http/middlewares/moorgate-gate/forwardAuth/address").asText())
        .isEqualTo("http://127.0.0.1:8080/auth/traefik");
    assertThat(printed.at("/http/routers")).hasSize(2).allMatch(router -> router.has("tls"));
    assertThat(yaml("traefik --static").get(0).at("/entryPoints/moorgate/address").asText())
        .isEqualTo("0.0.0.0:80");
  }

  @Test
  void traefikDropsEverySpellingOfTheUsersHeader() {
    JsonNode http = yaml("traefik --app wiki --app-host wiki.example.com").get(0).get("http");
    assertThat(http.get("routers").findValuesAsText("rule"))
        .containsExactly("Host(`wiki.example.com`)");
    String dropped = http.findValue("authResponseHeadersRegex").asText();
    assertThat(List.of("X-Moorgate-User", "X_moorgate_user", "X.moorgate-Groups"))
        .allMatch(name -> name.matches(dropped));
  }

  @Test
  void eachIngressIsInItsServicesNamespaceAndOnlyTheTokenHasNoGate() {
    List<JsonNode> printed = yaml(INGRESS + " --tls-secret web-tls");
    assertThat(printed)
        .map(ingress -> ingress.at("/metadata/namespace").asText())
        .containsExactly("team", "moorgate");
    assertThat(printed)
        .map(ingress -> ingress.findPath("nginx.ingress.kubernetes.io/auth-url").asText())
        .containsExactly("http://moorgate.moorgate.svc.cluster.local:8080/auth/ingress-nginx", "");
    assertThat(printed.get(0).at("/spec/tls/0/secretName").asText()).isEqualTo("web-tls");
  }

  @Test
  void anApplicationHasOneIngress() {
    assertThat(yaml(INGRESS + " --app wiki --app-host wiki.example.com"))
        .singleElement()
        .asString()
        .contains(
            "/apps/wiki/auth/ingress-nginx",
            "wiki.example.com",
            "Authorization,X-Moorgate-User,X-Moorgate-Groups");
  }

  @Test
  void caddyAndEnvoyEachSpellASocketTheirOwnWay() {
    assertThat(shell.run("config caddy --moorgate unix:/run/m.sock").succeeded())
        .contains("forward_auth unix//run/m.sock {");
    assertThat(
            yaml("envoy --moorgate unix:/run/m.sock").get(0).findPath("pipe").path("path").asText())
        .isEqualTo("/run/m.sock");
  }

  @ParameterizedTest
  @CsvSource({
    "traefik --moorgate unix:/run/m.sock, Unix socket",
    INGRESS + " --moorgate unix:/run/m.sock, only a Service",
    "ingress-nginx --upstream 127.0.0.1:5000, only a Service",
    INGRESS + " --tls-secret A\"b, not a Secret's name",
    INGRESS + " --app wiki, needs --app-host",
    "caddy --app-host wiki.example.com, goes with --app",
    "envoy --app a/b, not an application's name"
  })
  void whatAProxyCannotDoIsRefused(String line, String cause) {
    shell.run("config " + line).refused(2, cause);
  }

  @ParameterizedTest
  @ValueSource(strings = {"nginx", "caddy", "envoy", "traefik", INGRESS})
  void anEscapeInTheUrlNeverBecomesAProxysSyntax(String proxy) throws IOException {
    shell.write("moorgate.yaml", HOST + "url: https://registry.example.com/a%20%7B\n");
    shell.run("config " + proxy).refused(1, "`url`");
  }

  @ParameterizedTest
  @ValueSource(strings = {"caddy", "envoy", "traefik", INGRESS})
  void aProxyThatLeavesMirrorsOutSaysSo(String proxy) throws IOException {
    shell.write("moorgate.yaml", HOST + "mirrors: {docker.io: {}}\n");
    Shell.Result result = shell.run("config " + proxy);
    assertThat(result.exitCode()).isZero();
    assertThat(result.err()).contains("this leaves `mirrors` out");
    assertThat(shell.run("config nginx").succeeded()).contains("docker.io");
  }

  @ParameterizedTest
  @ValueSource(strings = {"nginx", "caddy", "envoy", "traefik"})
  void aMirrorServerGoesWithTheRegistryAlone(String proxy) throws IOException {
    shell.write("moorgate.yaml", HOST + "mirrors: {docker.io: {port: 6000}}\n");
    Shell.Result result = shell.run("config " + proxy + " --mirror-server cache.example:7000");
    assertThat(result.succeeded()).contains("cache.example").doesNotContain("6000");
    assertThat(result.err()).isEmpty();
    shell
        .run("config " + proxy + " --mirror-server 7000 --app wiki")
        .refused(2, "does not go with");
  }

  private List<JsonNode> yaml(String line) {
    return Documents.of(shell.run("config " + line).succeeded()).all();
  }
}
