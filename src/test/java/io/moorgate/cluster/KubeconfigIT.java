package io.moorgate.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.http.WebSocket;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Program;
import io.moorgate.testbed.TlsFiles;
import io.moorgate.text.Json;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Each kubeconfig goes to the real kubectl and to Moorgate, and the server says who came. */
@Tag("e2e")
class KubeconfigIT {
  private static final String V1 = "client.authentication.k8s.io/v1";
  private static final Map<String, String> WORDS = new HashMap<>();

  @TempDir static Path work;
  private static RecordingApiServer server;

  @BeforeAll
  static void start() throws Exception {
    TlsFiles tls = TlsFiles.issue(work, "127.0.0.1", "kubernetes", "api.test");
    server = new RecordingApiServer(tls);
    Files.copy(tls.ca(), work.resolve("ca.crt"));
    for (String name : List.of("alice", "revoked")) {
      TlsFiles client = TlsFiles.issue(work, name);
      Files.copy(client.certificate(), work.resolve(name + ".crt"));
      Files.copy(client.key(), work.resolve(name + ".key"));
      Files.copy(client.ca(), work.resolve(name + "-ca.crt"));
      var status = Json.object().put("clientCertificateData", Disk.read(client.certificate()));
      answer(name, status.put("clientKeyData", Disk.read(client.key())).toString());
    }
    Program.of("openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=rsa")
        .with("-addext", "subjectAltName=DNS:rsa", "-keyout", work.resolve("rsa.key"))
        .with("-out", work.resolve("rsa.crt"))
        .succeeds();
    answer("token", "{\"token\":\"printed\"}");
    answer("revoked-token", "{\"token\":\"revoked\"}");
    answer("expired", "{\"token\":\"old\",\"expirationTimestamp\":\"2001-01-01T00:00:00+01:00\"}");
    answer("bad-time", "{\"token\":\"s3cret\",\"expirationTimestamp\":\"soon\"}");
    answer("half", "{\"clientKeyData\":\"s3cret\"}");
    answer("nothing", "{}");
    Disk.write(work.resolve("garbage.json"), "{s3cret");
    Disk.write(work.resolve("token"), " filed\n");
    // It prints the answer that its first argument names, and its second from then on.
    String plugin =
        """
        #!/bin/sh
        cd "$(dirname "$0")"
        echo "warning: this plugin is deprecated" >&2
        printf %s "$KUBERNETES_EXEC_INFO" > question
        [ $# = 2 ] && { [ -e ran ] && shift; touch ran; }
        [ "$1" = say ] && exec sed "s/printed/$WORD/" token.json
        cat "$1.json"
        """;
    assertThat(Disk.write(work.resolve("plugin"), plugin).toFile().setExecutable(true)).isTrue();
    answer("a $b 'c'", "{\"token\":\"unexpanded\"}");

    WORDS.put("<TLS>", "server: 'https://127.0.0.1:<PORT>', certificate-authority: ca.crt");
    WORDS.put("<EXEC>", "apiVersion: " + V1 + ", interactiveMode: Never, command: ./plugin");
    WORDS.put(
        "<OIDC>",
        "client-id: c, idp-issuer-url: 'https://127.0.0.1:<PORT>',"
            + " idp-certificate-authority-data: <ca.crt>");
    WORDS.put("<PORT>", Integer.toString(server.tlsPort));
    WORDS.put("<PLAIN>", "127.0.0.1:" + server.plainPort);
    WORDS.put("<FRESH>", RecordingApiServer.idToken(4_000_000_000L));
    WORDS.put("<STALE>", RecordingApiServer.idToken(1));
    for (String file : List.of("ca.crt", "alice.crt", "alice.key")) {
      byte[] pem = Files.readAllBytes(work.resolve(file));
      WORDS.put("<" + file + ">", Base64.getEncoder().encodeToString(pem));
    }
  }

  @AfterAll
  static void stop() {
    server.close();
  }

  @BeforeEach
  void forget() throws IOException {
    server.arrivals();
    Files.deleteIfExists(work.resolve("ran"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          <TLS> | token: t | authorization: Bearer t
          <TLS> | token: t, as: reader | impersonate-user: reader
          <TLS> | token: t, as: "Zoë 李", as-uid: "7", as-groups: [a, "b,c"] | impersonate-uid: 7
          <TLS> | token: t, as: r, as-user-extra: {acme.io/p%é: [x, z]} | impersonate-extra-acme.io%2fp%25%c3%a9: z
          <TLS> | tokenFile: token | authorization: Bearer filed
          <TLS> | token: t, tokenFile: token | authorization: Bearer filed
          <TLS> | token: t, tokenFile: gone | authorization: Bearer t
          <TLS> | username: u, password: p | authorization: Basic dTpw
          <TLS> | username: u | authorization: Basic dTo=
          <TLS> | token: t, As: ignored, as: "", exec: null, future: 1 | authorization: Bearer t
          <TLS> | <<: {as: merged}, token: first, token: last | impersonate-user: merged
          <TLS> | client-certificate: alice.crt, client-key: alice.key | certificate: alice
          <TLS> | client-certificate: rsa.crt, client-key: rsa.key, token: t | certificate: rsa
          <TLS> | client-certificate-data: <alice.crt>, client-key-data: <alice.key> | certificate: alice
          <TLS> | exec: {<EXEC>, args: [token]}, as: reader | authorization: Bearer printed
          <TLS> | exec: {<EXEC>, args: [alice]} | certificate: alice
          <TLS> | exec: {<EXEC>, args: ["a $b 'c'"]} | authorization: Bearer unexpanded
          <TLS> | exec: {<EXEC>, args: [say], env: [{name: WORD, value: set}]} | authorization: Bearer set
          <TLS> | exec: {<EXEC>, args: [token]}, token: t | authorization: Bearer t
          <TLS> | exec: {<EXEC>, args: [token]}, client-certificate: rsa.crt, client-key: rsa.key | certificate: rsa
          <TLS> | auth-provider: {name: oidc, config: {<OIDC>, id-token: <FRESH>}} | authorization: Bearer <FRESH>
          <TLS>, tls-server-name: kubernetes | token: t | sni: kubernetes
          <TLS>, disable-compression: true | token: t | path: /who
          <TLS>, proxy-url: 'http://<PLAIN>' | token: t | proxy: null
          <TLS>, proxy-url: 'http://u:p@<PLAIN>', tls-server-name: api.test | token: t | proxy: Basic dTpw
          server: 'https://localhost:<PORT>', tls-server-name: 127.0.0.1, certificate-authority: ca.crt | token: t | path: /who
          server: 'https://localhost:<PORT>', insecure-skip-tls-verify: true | token: t | sni: localhost
          server: 'https://127.0.0.1:<PORT>', certificate-authority-data: <ca.crt> | token: t | path: /who
          server: 'http://<PLAIN>' | token: t, as: reader | impersonate-user: reader
          server: '<PLAIN>' | token: t | path: /who
          """)
  void arrivesAsKubectlDoes(String cluster, String user, String fact) {
    assertThat(arrivalOfBoth(kubeconfig(cluster, user).toString())).contains(fill(fact));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          <TLS> | token: s3cret, as-groups: [a] | as-groups: it needs a user
          <TLS> | token: s3cret, as: [a] | as: it must be text
          <TLS> | token: s3cret, as: a, as-groups: b | as-groups: it must be a list
          <TLS> | token: s3cret, username: u | username: it cannot be used with token
          <TLS> | token: "s3cret\\nb" | the token holds a line break
          <TLS> | token: "s3cret | config:6: this is not valid YAML
          <TLS> | tokenFile: gone | tokenFile: cannot read
          <TLS> | client-certificate: alice.crt | client-key: the certificate needs it
          <TLS> | client-certificate: alice.crt, client-key: rsa.key | is not for the key
          <TLS> | client-certificate-data: s3cret!, client-key: rsa.key | client-certificate-data: it is not PEM
          <TLS> | auth-provider: {name: gcp, config: {access-token: s3cret}} | auth-provider: name: only oidc
          <TLS> | auth-provider: {name: oidc, config: {<OIDC>, id-token: <STALE>}} | id-token: it has expired
          <TLS> | exec: {<EXEC>, args: [nothing]} | status: token: there is neither
          <TLS> | exec: {<EXEC>, args: [half]} | clientCertificateData: a certificate and its key
          <TLS> | exec: {<EXEC>, args: [bad-time]} | expirationTimestamp
          <TLS> | exec: {<EXEC>, args: [garbage]} | its output:1: this is not valid
          <TLS> | exec: {<EXEC>, args: [missing]} | command: it ended with the exit code 1
          <TLS> | exec: {<EXEC>, command: not-installed, installHint: Get it.} | cannot run "not-installed"; Get it.
          <TLS> | exec: {<EXEC>, args: [token], interactiveMode: Always} | interactiveMode: it is Always
          <TLS> | exec: {<EXEC>, args: [token], apiVersion: client.authentication.k8s.io/v1alpha1} | exec: apiVersion
          <TLS> | exec: {<EXEC>, args: [token], apiVersion: client.authentication.k8s.io/v1beta1} | ExecCredential: apiVersion
          <TLS>, tls-server-name: other.test | token: s3cret | other.test
          <TLS>, insecure-skip-tls-verify: true | token: s3cret | insecure-skip-tls-verify: it cannot be used
          <TLS>, certificate-authority-data: <ca.crt> | token: s3cret | cannot be used with certificate-authority-data
          <TLS>, certificate-authority: alice-ca.crt | token: s3cret | trust anchors
          <TLS>, server: 'https://localhost:<PORT>' | token: s3cret | localhost
          <TLS>, proxy-url: 'ftp://u:s3cret@<PLAIN>' | token: t | proxy-url: it must start with
          server: 'https://127.0.0.1:<PORT>' | token: s3cret | certification path
          """)
  void refusesWhatKubectlRefusesAndSaysWhy(String cluster, String user, String cause) {
    String file = kubeconfig(cluster, user).toString();

    kubectl(file).fails();
    assertThatThrownBy(() -> ask(file, 1))
        .extracting(Clients::explain)
        .asString()
        .contains(cause)
        .doesNotContain("s3cret");
    assertThat(server.arrivals()).isEmpty();
  }

  @Test
  void theFirstFileToDefineANameWinsAndItsPathsAreItsOwn() throws IOException {
    Path elsewhere = Files.createDirectories(work.resolve("elsewhere"));
    Disk.write(elsewhere.resolve("token"), "from-elsewhere");
    Path first =
        Disk.write(
            elsewhere.resolve("config"),
            "{\n\t\"users\": [{\"name\": \"u\", \"user\": {\"tokenFile\": \"token\"}}]\n}");
    String files = work.resolve("gone") + "::" + first + ":" + kubeconfig("<TLS>", "as: other");

    assertThat(arrivalOfBoth(files))
        .containsExactly("authorization: Bearer from-elsewhere", "path: /who");
  }

  @Test
  void aCurrentContextThatIsMissingIsNotReplacedByALaterOne() {
    Path first = Disk.write(work.resolve("first"), "current-context: gone");
    String files = first + ":" + kubeconfig("<TLS>", "token: t");

    kubectl(files).fails();
    assertThatThrownBy(() -> ask(files, 1)).hasMessage("the kubeconfig has no context \"gone\"");
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aPluginIsToldWhatKubectlTellsIt(boolean clusterInfo) {
    String cluster =
        "<TLS>, tls-server-name: api.test, disable-compression: true, extensions: [{name:"
            + " client.authentication.k8s.io/exec, extension: {audience: a, tries: 2, s: [true]}}]";
    String user = "exec: {<EXEC>, args: [token], provideClusterInfo: " + clusterInfo + "}";
    String file = kubeconfig(cluster, user).toString();

    kubectl(file).succeeds();
    JsonNode kubectls = question();
    ask(file, 1);

    assertThat(question()).isEqualTo(kubectls);
    assertThat(kubectls.path("spec").has("cluster")).isEqualTo(clusterInfo);
  }

  @ParameterizedTest
  @CsvSource({
    "expired, token, authorization: Bearer printed",
    "revoked-token, token, authorization: Bearer printed",
    "revoked, alice, certificate: alice"
  })
  void aCredentialThatExpiresOrIsRefusedIsReplaced(String first, String then, String fact) {
    ask(kubeconfig("<TLS>", "exec: {<EXEC>, args: [" + first + ", " + then + "]}").toString(), 2);

    assertThat(server.arrivals()).endsWith(fact, "path: /who", fact, "path: /who");
  }

  @Test
  void anExpiredIdTokenIsRenewedAndSavedForKubectl() {
    String provider = "{name: oidc, config: {<OIDC>, id-token: <STALE>, refresh-token: first}}";
    Path file = kubeconfig("<TLS>", "as: reader, auth-provider: " + provider);

    ask(file.toString(), 1);
    List<String> ours = server.arrivals();

    assertThat(Disk.read(file)).contains("second").doesNotContain("first");
    assertThat(arrivalOfBoth(file.toString())).isEqualTo(ours).contains("impersonate-user: reader");
  }

  /** Watches and port-forwards are WebSockets, for which this server is no match. */
  @Test
  void aWebSocketArrivesAsAnyOtherRequest() {
    String user = "client-certificate: rsa.crt, client-key: rsa.key, token: t, as: reader";
    String file = kubeconfig("<TLS>, tls-server-name: kubernetes", user).toString();
    List<String> request = arrivalOfBoth(file);

    try (KubernetesClient client = connect(file)) {
      var socket =
          client
              .getHttpClient()
              .newWebSocketBuilder()
              .uri(URI.create(client.getMasterUrl() + "who"))
              .buildAsync(new WebSocket.Listener() {});
      assertThat(socket).failsWithin(Duration.ofSeconds(30));
    }
    assertThat(server.arrivals()).isEqualTo(request);
  }

  @Test
  void aServerUnderAPathKeepsIt() {
    ask(kubeconfig("<TLS>, server: 'https://127.0.0.1:<PORT>/k8s/c-1'", "token: t").toString(), 1);

    assertThat(server.arrivals()).contains("path: /k8s/c-1/who");
  }

  private static List<String> arrivalOfBoth(String files) {
    kubectl(files).succeeds();
    List<String> kubectls = server.arrivals();
    ask(files, 1);
    assertThat(server.arrivals()).isEqualTo(kubectls);
    return kubectls;
  }

  private static Program kubectl(String files) {
    return Program.of("kubectl", "get", "--raw", "/who").env("KUBECONFIG", files).env("HOME", work);
  }

  private static KubernetesClient connect(String files) {
    return Clients.connect(Optional.empty(), Map.of("KUBECONFIG", files), Clock.systemUTC());
  }

  private static void ask(String files, int times) {
    try (KubernetesClient client = connect(files)) {
      for (int i = 0; i < times; i++) {
        assertThat(client.raw("/who")).isEqualTo("{}");
      }
    }
  }

  private static JsonNode question() {
    return Json.parse(Disk.read(work.resolve("question")).getBytes(UTF_8));
  }

  private static void answer(String name, String status) {
    Disk.write(
        work.resolve(name + ".json"),
        "{\"apiVersion\":\"%s\",\"kind\":\"ExecCredential\",\"status\":%s}".formatted(V1, status));
  }

  private static Path kubeconfig(String cluster, String user) {
    String text =
        """
        apiVersion: v1
        kind: Config
        current-context: x
        contexts: [{name: x, context: {cluster: c, user: u}}]
        clusters: [{name: c, cluster: {%s}}]
        users: [{name: u, user: {%s}}]\
        """;
    return Disk.write(work.resolve("config"), fill(fill(text.formatted(cluster, user))));
  }

  private static String fill(String text) {
    for (Map.Entry<String, String> word : WORDS.entrySet()) {
      text = text.replace(word.getKey(), word.getValue());
    }
    return text;
  }
}
