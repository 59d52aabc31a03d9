package io.moorgate.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.config.Config;
import io.moorgate.config.TokenSettings;
import io.moorgate.identity.PasswordHash;
import io.moorgate.testing.SuppliedKey;
import io.moorgate.text.TextFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ImportCommandTest {
  private static final String HASH = PasswordHash.of("secret").text();
  private static final String SOURCE =
      """
      token: {issuer: Old issuer, expiration: 900, certificate: old.crt, key: old.key}
      users:
        ann: {password: "%s"}
        open: {}
        plain: {password: "{PLAIN}hunter2"}
      acl:
        - {match: {ip: 127.0.0.1}, actions: ["*"]}
        - {match: {labels: {team: a}, name: "team/*"}, actions: [pull]}
        - {match: {account: /.+/}, actions: [pull, push]}
      ldap_auth: {addr: "ldap.example.com:389"}
      """
          .formatted(HASH);

  private final Shell shell;

  ImportCommandTest(@TempDir Path directory) {
    shell = new Shell(directory);
  }

  @Test
  void theRegistryKeepsItsIssuerServiceAndCertificate() throws IOException {
    SuppliedKey key = writeKey();

    assertThat(importing(SOURCE).out()).contains("1 user", "the token key");
    shell.prepare();

    assertThat(shell.read("htpasswd")).isEqualTo("ann:" + HASH + "\n");
    TokenSettings token = Config.parse(new TextFile("", shell.read(Config.FILE))).token();
    assertThat(token.issuer()).isEqualTo("Old issuer");
    assertThat(token.service()).isEqualTo("Docker registry");
    assertThat(token.lifetime()).hasMinutes(15);
    assertThat(shell.run("keys ca").succeeded()).isEqualToIgnoringWhitespace(key.certificate());
    assertThat(importing(SOURCE).exitCode()).isZero();
  }

  @Test
  void whatIsNotCarriedIsNamedAndStillShadows() throws IOException {
    assertThat(importing(SOURCE).err())
        .contains(
            "auth.yml:4): the user has no password",
            "auth.yml:5): the user has no bcrypt hash",
            "auth.yml:8): \"labels\" has no counterpart in a rule; wherever it might match",
            "not carried: ldap_auth",
            "not carried: the token key: cannot read")
        .doesNotContain("hunter2");
    assertThat(may("push app --as user:ann")).isTrue();
    assertThat(may("pull team/app --as user:ann")).isTrue();
    assertThat(may("push team/app --as user:ann")).isFalse();
    assertThat(may("delete app --as user:ann")).isFalse();
    assertThat(may("delete app --as user:ann --from 127.0.0.1")).isTrue();
  }

  @Test
  void behindAProxyAnAddressIsCarriedOnlyOnceThatProxyIsTrusted() throws IOException {
    String proxied = SOURCE + "server: {real_ip_header: X-Forwarded-For}\n";
    assertThat(importing(proxied).err()).contains("auth.yml:7): \"ip\" needs --trusted-proxies");
    assertThat(may("delete app --as user:ann --from 127.0.0.1")).isFalse();

    Files.delete(shell.directory().resolve(Config.FILE));
    shell.run("import docker_auth --trusted-proxies 10.0.0.1 " + shell.write("auth.yml", proxied));
    assertThat(may("delete app --as user:ann --from 127.0.0.1")).isTrue();
    assertThat(shell.read(Config.FILE)).contains("trustedProxies: [10.0.0.1/32]");
  }

  @Test
  void noAclGrantsNothing() throws IOException {
    assertThat(importing("token: {issuer: old}").exitCode()).isZero();

    assertThat(may("pull app --as user:ann")).isFalse();
  }

  @Test
  void anExistingConfigStopsTheImport() throws IOException {
    shell.write(Config.FILE, "host: mine.example\n");

    importing(SOURCE).refused(1, "nothing was imported");

    assertThat(shell.read(Config.FILE)).isEqualTo("host: mine.example\n");
    assertThat(shell.directory().resolve("htpasswd")).doesNotExist();
  }

  @Test
  void anExistingUserStopsTheImport() throws IOException {
    shell.write("htpasswd", "ann:{PLAIN}a\n");

    importing(SOURCE).refused(1, "exists with another hash");

    assertThat(shell.directory().resolve(Config.FILE)).doesNotExist();
  }

  @Test
  void anExistingKeyIsKept() throws IOException {
    SuppliedKey first = writeKey();
    importing(SOURCE);
    writeKey();

    assertThat(importing(SOURCE).err()).contains("has another one, which is kept");
    assertThat(shell.run("keys ca").out()).isEqualToIgnoringWhitespace(first.certificate());
  }

  @Test
  void usersJsonIsKnownByItsContent() throws IOException {
    String ann = "{\n\t\"ann\": {\"pass_hash\": \"" + HASH + "\", \"repositories\": {}}";

    Shell.Result faulty =
        shell.run("user import", shell.write("theirs", ann + ",\n\"bob\": {}}").toString());
    assertThat(faulty.err()).contains("theirs:3: user \"bob\" has no bcrypt hash");
    assertThat(shell.directory().resolve("htpasswd")).doesNotExist();

    assertThat(
            shell
                .run("user import", shell.write("theirs", "// ours\n" + ann + "}").toString())
                .err())
        .contains("theirs:1: this is not valid JSON");

    Shell.Result result = shell.run("user import", shell.write("theirs", ann + "}").toString());

    assertThat(result.err()).contains("not their repositories");
    assertThat(shell.read("htpasswd")).isEqualTo("ann:" + HASH + "\n");
  }

  @ParameterizedTest
  @CsvSource({
    "An allow list, pull base --as anonymous, true",
    "An allow list, pull internal --as anonymous, false",
    "An allow list, push base --as anonymous, false",
    "A deny list, pull a/b --as anonymous, true",
    "A deny list, pull internal --as anonymous, false",
    "A user's repositories, push a/b --as user:ci, true",
    "A user's repositories, pull base --as user:ci, true",
    "A user's repositories, push base --as user:ci, false"
  })
  void theManualsRulesDoWhatItSays(String heading, String question, boolean answer)
      throws IOException {
    String manual = Files.readString(Path.of("docs/moving-in.md"));
    int start = manual.indexOf("rules:", manual.indexOf("### " + heading));
    shell.write(
        Config.FILE, "host: r.example\n" + manual.substring(start, manual.indexOf("```", start)));

    assertThat(may(question)).isEqualTo(answer);
  }

  private boolean may(String question) {
    String answer = shell.run("can-i " + question).out();
    assertThat(answer).containsPattern("^(yes|no)\n");
    return answer.startsWith("yes");
  }

  private SuppliedKey writeKey() throws IOException {
    SuppliedKey key = SuppliedKey.create("EC", 256, Instant.now().minusSeconds(60));
    shell.write("old.key", key.pkcs8());
    shell.write("old.crt", key.certificate());
    return key;
  }

  private Shell.Result importing(String text) throws IOException {
    String file = shell.write("auth.yml", text).toString();
    return shell.run("import docker_auth --host r.example --service", "Docker registry", file);
  }
}
