package io.moorgate.mirror;

import static io.moorgate.mirror.MockUpstream.status;
import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.testing.Doors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MirrorAccessTest extends MirrorFixture {
  @Test
  void aMirrorChallengesAndTakesTokensAsARegistryDoes() {
    String secret = UP + "secret/app/manifests/1";
    upstream.image("secret/app", "1");
    assertThat(answer("")).startsWith("401");
    assertThat(header(get(secret), "WWW-Authenticate"))
        .contains("scope=\"repository:up.example/secret/app:pull\"");
    assertThat(answer(secret, "Authorization", Doors.basic("bob"))).startsWith("403");
    assertThat(upstream.count("")).isZero();

    String token = doors.bearer(Doors.basic("admin"), "repository:up.example/secret/app:pull");
    assertThat(answer("", "Authorization", token)).isEqualTo("200 {}");
    assertThat(answer(secret, "Authorization", token)).startsWith("200");
    assertThat(answer(secret)).startsWith("401");
    assertThat(answer("secret/app/manifests/1?ns=up.example")).startsWith("401");
    assertThat(upstream.count("Bearer|Basic")).isZero();
    assertThat(doors.counted("mirror", "granted")).isEqualTo(2);
  }

  @ParameterizedTest
  @CsvSource({
    "docker.io/bash/manifests/1, 200",
    "docker.io/library/bash/manifests/1?ns=docker.io, 200",
    "library/bash/manifests/1, 200",
    "library/bash/manifests/1?ns=docker.io, 200",
    "bash/manifests/1?ns=docker.io, 200",
    "library/bash/manifests/1?ns=other.example, 404",
    "docker.io/library/bash/manifests/1?ns=up.example, 404",
    "bash/manifests/1, 404",
    "_catalog, 404",
    "docker.io/manifests/1, 400",
    "bash/manifests/1?ns=docker.io&ns=up.example, 400",
    "docker.io/library/x/../bash/manifests/1, 403",
    "docker.io/library%2Fbash/manifests/1, 403"
  })
  void aNameIsFoundByItsPrefixByNsOrUnprefixed(String target, int status) {
    configure("", "docker.io: {url: '" + upstream.url() + "', unprefixed: [library]}");
    upstream.image("library/bash", "1");
    assertThat(get(target).statusCode()).isEqualTo(status);
  }

  @Test
  void nothingCanBeWrittenEvenWithATokenFromBeforeTheMirror() {
    String token =
        doors.bearer(Doors.basic("admin"), "repository:new.example/app:pull,push,delete");
    configure("", "new.example: {url: '" + upstream.url() + "'}");
    assertThat(
            send("PUT", "new.example/app/manifests/1", "Authorization", Doors.basic("admin"))
                .statusCode())
        .isEqualTo(403);
    assertThat(send("DELETE", "new.example/app/manifests/1", "Authorization", token).statusCode())
        .isEqualTo(405);
    assertThat(get("new.example/app/blobs/uploads/1", "Authorization", token).statusCode())
        .isEqualTo(400);
    assertThat(upstream.count("")).isZero();
  }

  @Test
  void anEditOfMirrorsNeedsNoRestart() {
    try (var other = new MockUpstream()) {
      upstream.image("app", "1");
      byte[] manifest = other.image("app", "1", random(1));
      configure("", "new.example: {url: '" + upstream.url() + "'}");
      assertThat(answer("new.example/app/manifests/1")).startsWith("200");
      configure("", "new.example: {url: '" + other.url() + "'}");
      assertThat(get("new.example/app/manifests/1").body()).isEqualTo(manifest);
      configure("");
      assertThat(answer("new.example/app/manifests/1")).startsWith("404").contains("no mirror");
    }
  }
}
