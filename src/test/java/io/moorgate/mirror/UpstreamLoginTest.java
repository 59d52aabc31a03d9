package io.moorgate.mirror;

import static io.moorgate.mirror.MockUpstream.authorization;
import static io.moorgate.mirror.MockUpstream.status;
import static io.moorgate.mirror.MockUpstream.text;
import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.testbed.Disk;
import io.moorgate.testing.Doors;
import io.moorgate.testing.LogCapture;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class UpstreamLoginTest extends MirrorFixture {
  private static final String TAG = UP + "app/manifests/1";

  private final MockUpstream elsewhere = new MockUpstream();
  private final byte[] manifest = upstream.image("app", "1");
  private volatile String password = "first";
  private volatile String token = "t1";

  @AfterEach
  void closeTheOtherHost() {
    elsewhere.close();
  }

  private void logIn(String given) {
    Disk.write(work.resolve("up.example.username"), "robot\n");
    Disk.write(work.resolve("up.example.password"), given + "\n");
  }

  /** As private ECR: a password that has expired gets 403. */
  private void askForBasic() {
    upstream.on(
        "",
        exchange -> {
          if (authorization(exchange).equals(Doors.basic("robot", password))) {
            upstream.serve(exchange);
          } else {
            status(
                    authorization(exchange).isEmpty() ? 401 : 403,
                    "WWW-Authenticate",
                    "Basic realm=x")
                .answer(exchange);
          }
        });
  }

  /** The realm is on another host, and only the root has a challenge. */
  private void askForTokens(int forBadToken) {
    elsewhere.on(
        "/token",
        exchange ->
            (authorization(exchange).equals(Doors.basic("robot", password))
                    ? text("{\"access_token\":\"" + token + "\"}")
                    : status(401))
                .answer(exchange));
    upstream.on(
        "",
        exchange -> {
          if (authorization(exchange).equals("Bearer " + token)) {
            upstream.serve(exchange);
          } else {
            status(forBadToken).answer(exchange);
          }
        });
    upstream.on(
        "/v2/$",
        status(
            401,
            "WWW-Authenticate",
            "Bearer realm=\"" + elsewhere.url() + "/token\",scope=\"repository:user/image:push\""));
  }

  @ParameterizedTest
  @ValueSource(ints = {400, 401, 403})
  void aTokenIsKeptUntilItIsRefusedInWhateverWay(int forBadToken) {
    logIn(password);
    askForTokens(forBadToken);
    assertThat(get(TAG).body()).isEqualTo(manifest);
    assertThat(get(TAG).body()).isEqualTo(manifest);
    assertThat(elsewhere.count("")).isOne();

    token = "t2";
    assertThat(upstream.image("app", "2")).isEqualTo(get(UP + "app/manifests/2").body());
    assertThat(elsewhere.count("/token\\?scope=repository%3Aapp%3Apull Basic")).isEqualTo(2);
    assertThat(upstream.count("Basic")).isZero();
  }

  @Test
  void aRedirectsTargetGetsNoLogin() {
    logIn(password);
    askForBasic();
    String layer = elsewhere.blob("cdn", random(10));
    upstream.on("/blobs/", status(307, "Location", elsewhere.url() + "/v2/" + layer));
    assertThat(get(UP + upstream.blob("app", random(10))).body()).isEqualTo(random(10));

    elsewhere.on(
        "", status(401, "WWW-Authenticate", "Bearer realm=\"" + elsewhere.url() + "/token\""));
    assertThat(answer(UP + upstream.blob("app", random(11)))).startsWith("502");
    assertThat(upstream.count("/blobs/.* Basic")).isEqualTo(2);
    assertThat(elsewhere.count("Basic|/token")).isZero();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aRefusedLoginIsNamedAndNotRepeatedAndANewOneWorksAtOnce(boolean basic) {
    logIn(password);
    if (basic) {
      askForBasic();
    } else {
      askForTokens(401);
    }
    get(TAG);
    password = "second";
    token = "t2";
    upstream.image("app", "2");
    try (var log = new LogCapture()) {
      assertThat(answer(UP + "app/manifests/2"))
          .startsWith("502")
          .contains("refuses the mirror's login");
      assertThat(String.join("\n", log.entries()))
          .contains("refuses the login \"robot\" from " + work.resolve("up.example.username"))
          .doesNotContain("first");
    }
    long attempts = upstream.count("") + elsewhere.count("");
    assertThat(get(TAG).body()).isEqualTo(manifest);
    assertThat(upstreamIs("login_refused")).isTrue();
    assertThat(upstream.count("") + elsewhere.count("")).isEqualTo(attempts);

    logIn("second");
    assertThat(answer(UP + "app/manifests/2")).startsWith("200");
    assertThat(upstreamIs("up")).isTrue();
  }

  @Test
  void aNameThatTheRealmDeniesIsNoFaultOfTheLogin() {
    logIn(password);
    askForTokens(401);
    elsewhere.on("missing", status(403));
    assertThat(answer(UP + "missing/manifests/1")).startsWith("403").contains("DENIED");
    assertThat(get(TAG).body()).isEqualTo(manifest);
    elsewhere.on("", status(404));
    assertThat(answer(UP + "other/manifests/1")).startsWith("502").contains("realm");
    elsewhere.on("", status(429));
    assertThat(answer(UP + "other/manifests/1")).startsWith("429");
  }

  @Test
  void theEnvironmentHasTheNamesOfComposesFile() {
    environment.putAll(
        Map.of("MIRROR_UP_EXAMPLE_USERNAME", "robot", "MIRROR_UP_EXAMPLE_PASSWORD", password));
    askForBasic();
    assertThat(get(TAG).body()).isEqualTo(manifest);
  }

  @Test
  void aCredentialHelperIsAskedAgainWhenItsPasswordHasExpired() {
    Path secret = Disk.write(work.resolve("secret"), password);
    Path helper =
        Disk.write(
            work.resolve("docker-credential-cloud"),
            "#!/bin/sh\ncat >/dev/null\nprintf '{\"Username\":\"robot\",\"Secret\":\"%s\"}' \"$(cat "
                + secret
                + ")\"\n");
    assertThat(helper.toFile().setExecutable(true)).isTrue();
    Disk.write(
        work.resolve("config.json"),
        "{\"credHelpers\":{\"" + URI.create(upstream.url()).getAuthority() + "\":\"cloud\"}}");
    environment.put("PATH", work + ":/usr/bin:/bin");
    askForBasic();
    assertThat(get(TAG).body()).isEqualTo(manifest);

    password = "second";
    Disk.write(secret, password);
    doors.clock.advance(Duration.ofSeconds(2));
    assertThat(upstream.image("app", "2")).isEqualTo(get(UP + "app/manifests/2").body());
  }

  @Test
  void loginFilesWorkHoweverTheyWereSaved() {
    askForBasic();
    Disk.write(work.resolve("up.example.username"), "\uFEFFrobot \r\n");
    Disk.write(
        work.resolve("up.example.password"), "first\r\n\r\n".getBytes(StandardCharsets.UTF_16));
    assertThat(get(TAG).body()).isEqualTo(manifest);
  }
}
