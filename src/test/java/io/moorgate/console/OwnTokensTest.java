package io.moorgate.console;

import static io.moorgate.console.ConsoleFixture.PASSWORD;
import static io.moorgate.console.ConsoleFixture.RULES;
import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.login.FakeDirectory;
import io.moorgate.store.UserFiles;
import io.moorgate.testing.Doors;
import io.moorgate.web.Reply;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class OwnTokensTest {
  private static final String VERIFIER = "dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk";
  private static final String CHALLENGE = "E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM";

  @AutoClose private final FakeDirectory directory = new FakeDirectory();

  @AutoClose
  private final ConsoleFixture site =
      new ConsoleFixture("console: true\n" + RULES + directory.settings("uid"));

  @Test
  void aTokenDoesWhatBothItsLimitsAndItsUsersRulesAllow() {
    Tab alice = site.signedIn("alice");
    String reading = alice.createToken("reading", "pull", "alice/a*, ops/*");
    String writing = alice.createToken("writing", "push", "");

    assertThat(site.may("alice", reading, "GET", "alice/app")).isTrue();
    assertThat(site.may("alice", reading, "PUT", "alice/app")).isFalse();
    assertThat(site.may("alice", reading, "GET", "alice/other")).isFalse();
    assertThat(site.may("alice", reading, "GET", "ops/tool")).isFalse();
    assertThat(site.may("alice", writing, "PUT", "alice/other")).isTrue();
    assertThat(site.atRealm("bob", writing).status()).isEqualTo(401);
    assertThat(alice.get("/ui/access").body())
        .contains("reading", "writing")
        .doesNotContain("mgt_");
  }

  @Test
  void onlyItsOwnerRevokesAToken() {
    Tab alice = site.signedIn("alice");
    Tab bob = site.signedIn("bob");
    String token = alice.createToken("ci");

    assertThat(bob.get("/ui/access").body()).doesNotContain("Revoke ci");
    bob.post("/ui/tokens/revoke", "name", "ci");
    assertThat(site.atRealm("alice", token).status()).isEqualTo(200);

    alice.post("/ui/tokens/revoke", "name", "ci");
    assertThat(site.atRealm("alice", token).status()).isEqualTo(401);
    assertThat(site.eventNames()).containsOnlyOnce("token.revoked");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "name=a+b&days=1&action=pull",
        "name=a&days=366&action=pull",
        "name=a&days=1",
        "name=a&days=1&action=pull&repositories=a,b,c,d,e,f,g,h,i,j,k",
        "name=a&days=1&action=open",
        "name=a&days=1&action=pull&repositories=,",
        "name=a&days=1&action=pull&repositories=Apps",
        "name=a&days=1&action=pull&repositories=$%7Buser%7D"
      })
  void aMistakeInTheFormCreatesNothing(String form) {
    Tab alice = site.signedIn("alice");
    alice.get("/ui/access");

    assertThat(alice.send("POST", "/ui/tokens", form + "&csrf=" + alice.csrf).body())
        .contains("role=\"alert\"");
    assertThat(site.state.get().allAccessTokens()).isEmpty();
  }

  @Test
  void aNewPasswordTakesTheOldOneAndEndsLoginsButNoToken() {
    Tab alice = site.signedIn("alice");
    String token = alice.createToken("ci");
    String login = passwordIn(redeem(approve(alice), VERIFIER, "localhost:1"));

    assertThat(
            alice
                .post("/ui/password", "password", "guess", "new", "a new one", "again", "a new one")
                .status())
        .isEqualTo(400);
    assertThat(
            alice
                .post("/ui/password", "password", PASSWORD, "new", "a new one", "again", "another")
                .status())
        .isEqualTo(400);
    assertThat(
            alice
                .post(
                    "/ui/password", "password", PASSWORD, "new", "a new one", "again", "a new one")
                .status())
        .isEqualTo(303);

    assertThat(
            Stream.of(PASSWORD, "a new one", token, login)
                .map(secret -> site.atRealm("alice", secret).status()))
        .containsExactly(401, 200, 200, 401);
  }

  @Test
  void oneCommandEndsEverythingOfOnePersonAndNothingOfAnother() {
    Tab alice = site.signedIn("alice");
    Tab bob = site.signedIn("bob");
    List<String> secrets =
        List.of(
            alice.createToken("ci"), passwordIn(redeem(approve(alice), VERIFIER, "localhost:1")));
    String pending = approve(alice);
    String bobs = bob.createToken("ci");

    new UserFiles(site.store).revoke("alice");

    assertThat(secrets).allMatch(secret -> site.atRealm("alice", secret).status() == 401);
    assertThat(redeem(pending, VERIFIER, "localhost:1").status()).isEqualTo(403);
    assertThat(alice.isSignedIn()).isFalse();
    assertThat(bob.isSignedIn() && site.may("bob", bobs, "GET", "bob/a")).isTrue();
  }

  @Test
  void aCodeBuysOnePasswordForTheDayWithItsVerifierAndForThisHost() {
    String code = approve(site.signedIn("alice"));

    assertThat(redeem(code, "another", "localhost:1").status()).isEqualTo(403);
    assertThat(redeem(code, VERIFIER, "evil.test").status()).isEqualTo(403);
    String password = passwordIn(redeem(code, VERIFIER, "localhost:1"));
    assertThat(redeem(code, VERIFIER, "localhost:1").body()).contains("has been used");

    assertThat(site.may("alice", password, "PUT", "alice/app")).isTrue();
    site.clock.advance(Duration.ofHours(12));
    assertThat(site.atRealm("alice", password).body()).contains("expired at");
  }

  @Test
  void aCodeGoesOnlyToAPortOfLoopbackAndOnlyAfterAClick() {
    Tab alice = site.signedIn("alice");

    assertThat(alice.get("/ui/cli?port=4000&state=s&challenge=" + CHALLENGE).status())
        .isEqualTo(200);
    assertThat(
            alice
                .post("/ui/cli", "challenge", CHALLENGE, "port", "4000", "state", "s")
                .headers()
                .get("Location"))
        .matches("http://127\\.0\\.0\\.1:4000/\\?code=[\\w-]+&state=s");
    assertThat(alice.post("/ui/cli", "challenge", CHALLENGE, "port", "4000@evil.test").status())
        .isEqualTo(400);
  }

  @Test
  void aDirectoryUsersTokenFollowsTheirEntry() {
    directory.put("Kim Lee", "kim", PASSWORD, "ops");
    Tab kim = site.signedIn("Kim Lee");
    String token = kim.createToken("ci");
    assertThat(site.may("kim", token, "GET", "ops/tool")).isTrue();

    directory.set("Kim Lee", "memberOf", "cn=sales,dc=example");
    site.clock.advance(Duration.ofMinutes(1));
    assertThat(site.may("kim", token, "GET", "ops/tool")).isFalse();
    assertThat(site.may("kim", token, "GET", "kim/app")).isTrue();

    directory.put("Kim Lee", "kim", PASSWORD, "ops");
    site.clock.advance(Duration.ofMinutes(1));
    assertThat(site.atRealm("kim", token).status()).as("a new person of that name").isEqualTo(401);
    assertThat(kim.isSignedIn()).isFalse();
    assertThat(site.signedIn("Kim Lee").get("/ui/access").body()).doesNotContain("Revoke ci");
  }

  @ParameterizedTest
  @CsvSource({
    "401, userAccountControl, 514",
    "200, userAccountControl, 512",
    "401, accountExpires, 132000000000000000",
    "200, accountExpires, 9223372036854775807",
    "200, accountExpires, 0",
    "401, nsAccountLock, TRUE",
    "401, shadowExpire, 1",
    "200, shadowExpire, -1",
    "401, pwdAccountLockedTime, 000001010000Z",
    "200, pwdAccountLockedTime, 20200101000000Z",
    "401, pwdEndTime, 20200101000000Z",
    "401, uid, lee"
  })
  void aDirectoryUsersTokenStopsWithTheirAccount(int status, String attribute, String value) {
    directory.put("kim", "kim", PASSWORD);
    String token = site.signedIn("kim").createToken("ci");

    directory.set("kim", attribute, value);
    site.clock.advance(Duration.ofMinutes(1));

    assertThat(site.atRealm("kim", token).status()).isEqualTo(status);
  }

  @Test
  void aDirectoryThatIsDownLetsNoTokenOfItsUsersIn() {
    directory.put("kim", "kim", PASSWORD);
    String token = site.signedIn("kim").createToken("ci");

    directory.close();
    site.clock.advance(Duration.ofMinutes(1));

    assertThat(site.atRealm("kim", token).status()).isEqualTo(503);
  }

  private static String approve(Tab tab) {
    tab.get("/ui/cli?challenge=" + CHALLENGE);
    return Tab.find("<code>([\\w-]{100,})</code>", tab.post("/ui/cli", "challenge", CHALLENGE))
        .orElseThrow();
  }

  private Reply redeem(String code, String verifier, String host) {
    return site.tab().post("/ui/cli/password", "code", code, "verifier", verifier, "host", host);
  }

  private static String passwordIn(Reply answer) {
    return Doors.json(answer).required("password").asText();
  }
}
