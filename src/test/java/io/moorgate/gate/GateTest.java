package io.moorgate.gate;

import static io.moorgate.testing.Doors.STRANGER;
import static io.moorgate.testing.Doors.basic;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.testing.Doors;
import io.moorgate.web.Reply;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.concurrent.RejectedExecutionException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class GateTest {
  private static final String CHALLENGE =
      "Bearer realm=\"https://registry.example.com/token\",service=\"registry.example.com\"";
  private static final String MANIFEST = "/v2/apps/a/manifests/v1";
  private static final String PULL = "repository:apps/a:pull";
  private final Doors doors = new Doors(Doors.RULES);

  @Test
  void theRootChallengesAStrangerAndAdmitsAnyValidCredential() {
    assertChallenge(doors.ask(STRANGER, "GET", "/v2/"), CHALLENGE);
    assertChallenge(doors.ask(basic("", ""), "GET", "/v2/"), CHALLENGE);
    assertChallenge(doors.ask(basic("bob", "no"), "GET", "/v2/"), CHALLENGE);
    assertThat(doors.ask(basic("bob"), "GET", "/v2/")).isEqualTo(new Reply(200, Map.of(), ""));
    assertThat(doors.ask(doors.bearer(basic("bob"), ""), "GET", "/v2/")).isEqualTo(Reply.EMPTY);
    assertThat(doors.counted("gate", "challenged")).isEqualTo(2);
  }

  @Test
  void aStrangerPullsWhatIsPublicAndIsChallengedForTheRest() {
    assertThat(doors.ask(STRANGER, "GET", "/v2/public/a/tags/list")).isEqualTo(Reply.EMPTY);
    assertThat(doors.ask(basic("bob", "no"), "GET", "/v2/public/a/tags/list").status())
        .isEqualTo(401);
    assertChallenge(
        doors.ask(STRANGER, "PUT", MANIFEST), CHALLENGE + ",scope=\"repository:apps/a:pull,push\"");
  }

  @Test
  void theBasicChallengeNamesOnlyTheService() {
    doors.configure(Doors.RULES + "gate: {challenge: basic}");
    assertChallenge(doors.ask(STRANGER, "GET", MANIFEST), "Basic realm=\"registry.example.com\"");
  }

  @Test
  void aUserWithoutTheRightIsDenied() {
    Reply reply = doors.ask(basic("bob"), "PUT", MANIFEST);
    assertThat(reply.status()).isEqualTo(403);
    assertThat(Doors.json(reply).at("/errors/0/message").asText())
        .isEqualTo("access denied: repository:apps/a:push");
  }

  @Test
  void aNarrowTokenIsToldWhichScopeItNeeds() {
    assertChallenge(
        doors.ask(doors.bearer(basic("alice"), PULL), "PUT", MANIFEST),
        CHALLENGE + ",scope=\"repository:apps/a:pull,push\",error=\"insufficient_scope\"");
  }

  @Test
  void aMountNeedsPullOnEverySource() {
    String mount = "/v2/apps/a/blobs/uploads/?from=public/a";
    assertThat(doors.ask(basic("alice"), "POST", mount + "&from=private").headers())
        .containsEntry("X-Moorgate-Upload", "/v2/apps/a/blobs/uploads/");
    assertThat(doors.ask(basic("bob"), "POST", mount + "&from=private").headers())
        .doesNotContainKey("X-Moorgate-Upload");
    String narrow = doors.bearer(basic("alice"), "repository:apps/a:pull,push");
    String refused =
        doors.bearer(basic("alice"), "repository:apps/a:pull,push repository:private:pull");
    assertThat(doors.ask(narrow, "POST", mount).headers()).doesNotContainKey("X-Moorgate-Upload");
    assertThat(doors.ask(refused, "POST", "/v2/apps/a/blobs/uploads/?from=private").headers())
        .containsKey("X-Moorgate-Upload");
    assertThat(doors.ask(basic("alice"), "POST", mount)).isEqualTo(Reply.EMPTY);
    assertThat(doors.ask(basic("alice"), "POST", mount + "&from=private").status()).isEqualTo(403);
    assertThat(
            doors.ask(basic("alice"), "POST", mount, "Content-Type: multipart/form-data").status())
        .isEqualTo(403);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"/", "/v2/public/../a/tags/list", "/v2/a%2Fb/tags/list", "/v2//a/tags/list"})
  void whatIsNotARouteIsDeniedEvenToTheAdmin(String target) {
    assertThat(doors.ask(basic("admin"), "GET", target).status()).isEqualTo(403);
  }

  @Test
  void theProxysOwnHeadersMustComeExactlyOnce() {
    var otherFamily =
        Doors.request(
            "GET",
            "/auth/nginx",
            basic("admin"),
            "X-Forwarded-Method: GET",
            "X-Forwarded-Uri: /v2/");
    assertThat(doors.ask(otherFamily).status()).isEqualTo(400);
    assertThat(doors.ask(basic("admin"), "GET", "/v2/", "X-Original-URI: /v2/").status())
        .isEqualTo(400);
  }

  @Test
  void aTokenOutlastsARotationButNotItsLifetimeAndAMinute() {
    String token = doors.bearer(basic("bob"), PULL);
    doors.rotate();
    doors.clock.advance(Duration.ofSeconds(359));
    assertThat(doors.ask(token, "GET", MANIFEST)).isEqualTo(Reply.EMPTY);
    doors.clock.advance(Duration.ofSeconds(1));
    assertInvalid(token);
  }

  @Test
  void aTokenFromTheFutureIsInvalid() {
    String token = doors.bearer(basic("bob"), PULL);
    doors.clock.advance(Duration.ofSeconds(-91));
    assertInvalid(token);
  }

  @Test
  void aTokenFromAnotherCaOfTheSameNameIsInvalid() {
    assertInvalid(new Doors(Doors.RULES).bearer(basic("bob"), PULL));
  }

  @ParameterizedTest
  @ValueSource(strings = {"token: {issuer: other}\n", "token: {service: other}\n"})
  void aTokenOfOurKeyForAnotherIssuerOrServiceIsInvalid(String settings) {
    doors.configure(settings);
    String token = doors.bearer(basic("bob"), PULL);
    doors.configure(Doors.RULES);
    assertInvalid(token);
  }

  @Test
  void aForgedTokenIsInvalid() {
    String[] ours = doors.bearer(STRANGER, "").substring("Bearer ".length()).split("\\.", 3);
    String[] theirs = new Doors(Doors.RULES).bearer(basic("bob"), PULL).split("\\.", 3);
    String header = new String(Base64.getUrlDecoder().decode(ours[0]), UTF_8);
    for (String algorithm : List.of("ES256", "none", "HS256")) {
      String head =
          Base64.getUrlEncoder()
              .withoutPadding()
              .encodeToString(header.replace("ES256", algorithm).getBytes(UTF_8));
      for (String signature : List.of(ours[2], theirs[2], "", "A".repeat(86))) {
        assertInvalid("Bearer " + head + "." + theirs[1] + "." + signature);
      }
    }
    List.of("Bearer ", "Bearer ..", "Bearer e30.e30.e30", "Bearer a.b.c.d")
        .forEach(this::assertInvalid);
  }

  @Test
  void aPasswordThatCannotBeCheckedIsNeitherRightNorWrong() {
    var busy =
        new Doors(
            Doors.RULES,
            task -> {
              throw new RejectedExecutionException();
            });
    assertThat(busy.ask(basic("bob"), "GET", MANIFEST).status()).isEqualTo(503);
    assertThat(busy.getToken(basic("bob"), "").status()).isEqualTo(503);
  }

  private void assertInvalid(String token) {
    assertChallenge(
        doors.ask(token, "GET", MANIFEST),
        CHALLENGE + ",scope=\"" + PULL + "\",error=\"invalid_token\"");
  }

  private static void assertChallenge(Reply reply, String challenge) {
    assertThat(reply.status()).isEqualTo(401);
    assertThat(reply.headers()).containsEntry("WWW-Authenticate", challenge);
  }
}
