package io.moorgate.console;

import static io.moorgate.console.ConsoleFixture.RULES;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.moorgate.access.States;
import io.moorgate.login.FakeDirectory;
import io.moorgate.login.FakeProvider;
import io.moorgate.oci.Form;
import io.moorgate.store.StateSection;
import io.moorgate.store.UserFiles;
import io.moorgate.text.Json;
import io.moorgate.web.Reply;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The provider here says whatever a test wants it to. Real ones are in the end-to-end tests. */
class SignInTest {
  @AutoClose private final FakeProvider provider = new FakeProvider();
  @AutoClose private final ConsoleFixture site = new ConsoleFixture(config(""));

  private String config(String more) {
    return "console: true\nsignIn: {issuer: '%s', clientId: registry, %s}\n"
            .formatted(provider.issuer(), more)
        + RULES;
  }

  @Test
  void aPersonIsAUserInTheirGroupsAndNoTokenOfTheProviderIsKept() {
    Tab tab = site.tab();

    assertThat(signIn(tab, "{'preferred_username': 'Kim', 'groups': 'ops'}").headers())
        .containsEntry("Location", "/ui/access");

    assertThat(site.may("kim", tab.createToken("ci"), "GET", "ops/tool")).isTrue();
    assertThat(site.store.read(StateSection.PEOPLE).files().keySet())
        .isNotEmpty()
        .allSatisfy(
            file ->
                assertThat(site.store.read(StateSection.PEOPLE).require(file).text())
                    .doesNotContain("eyJ", "at-the-provider"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
      502 | {'nonce': 'another'}
      502 | {'nonce': null}
      502 | {'aud': 'another'}
      502 | {'aud': ['registry', 'another'], 'azp': 'another'}
      502 | {'iss': 'https://another.test'}
      502 | {'exp': 1}
      502 | {'sub': null}
      403 | {'preferred_username': 'ALICE'}
      403 | {'preferred_username': 'bob/x'}
      403 | {'preferred_username': 'namespace:shop'}
      403 | {'preferred_username': 'a@b@example.com'}
      403 | {'preferred_username': '\u212Aim'}
      403 | {'preferred_username': null}
      403 | {'_claim_names': {'groups': 'src1'}}
      """)
  void anIdTokenWithAFlawBeginsNoSession(int status, String claims) {
    Tab tab = site.tab();

    assertThat(signIn(tab, claims).status()).isEqualTo(status);
    assertThat(tab.isSignedIn()).isFalse();
    assertThat(site.state.get().people().all()).isEmpty();
  }

  @Test
  void anIdTokenFromAnotherKeyBeginsNone() {
    Tab tab = site.tab();
    var published = provider.key;
    provider.key = FakeProvider.newKey(published.getKeyId());
    String callback = setOut(tab, "{}");
    provider.key = published;

    assertThat(tab.get(callback).status()).isEqualTo(502);
  }

  @Test
  void anAnswerCountsOnlyInTheBrowserThatAskedAndInTime() {
    Tab tab = site.tab();
    Tab victim = site.tab();
    victim.get("/ui/login");
    String callback = setOut(tab, "{}");
    tab.get("/ui/sign-in");

    assertThat(victim.get(callback).status()).isEqualTo(403);
    assertThat(tab.get(callback + "&iss=https://another.test").status()).isEqualTo(403);
    assertThat(provider.requests).doesNotContain("/token");
    assertThat(tab.get(callback).status()).as("after a second tab has set out").isEqualTo(303);

    site.clock.advance(Duration.ofMinutes(15));
    assertThat(tab.get(callback).status()).isEqualTo(403);
  }

  @Test
  void groupsComeFromUserinfoIfItIsAboutTheSamePerson() {
    provider.document.put("userinfo_endpoint", provider.issuer() + "/me");
    provider.answers.put("/me", json("{'sub': 'someone else', 'groups': ['ops']}"));
    assertThat(signIn(site.tab(), "{}").status()).isEqualTo(502);

    provider.answers.put(
        "/me", json("{'sub': '1', 'groups': ['ops'], 'preferred_username': 'lee'}"));
    assertThat(site.may("kim", signedIn("{}").createToken("ci"), "GET", "ops/tool")).isTrue();
  }

  @Test
  void anUnverifiedAddressIsNoName() {
    site.configure(config("nameClaim: email"));

    assertThat(
            signIn(site.tab(), "{'email': 'kim@example.com', 'email_verified': 'false'}").status())
        .isEqualTo(403);
    assertThat(signIn(site.tab(), "{'email': 'kim@example.com'}").status()).isEqualTo(303);
  }

  @Test
  void aNameStaysWithItsAccountUntilAnAdministratorFreesIt() {
    String token = signedIn("{}").createToken("ci");
    assertThat(signIn(site.tab(), "{'sub': '2'}").body()).contains("Your name is taken");
    new UserFiles(site.store).revoke("kim");
    assertThat(signIn(site.tab(), "{'sub': '2'}").status()).isEqualTo(403);

    new UserFiles(site.store).remove("kim");

    assertThat(signIn(site.tab(), "{'sub': '2'}").status()).isEqualTo(303);
    assertThat(site.atRealm("kim", token).status()).isEqualTo(401);
  }

  @Test
  void nobodyPassesForALocalOrDirectoryUserEvenOneWhoComesLater() {
    try (var directory = new FakeDirectory()) {
      site.configure(config("") + directory.settings("uid"));
      String kims = signedIn("{}").createToken("ci");
      String lees = signedIn("{'sub': '2', 'preferred_username': 'lee'}").createToken("ci");

      directory.put("Kim Park", "kim", "x");
      site.store.write(StateSection.USERS, "htpasswd", "Lee:{PLAIN}x");
      site.clock.advance(Duration.ofMinutes(1));

      assertThat(site.atRealm("kim", kims).status()).isEqualTo(401);
      assertThat(site.atRealm("lee", lees).status()).isEqualTo(401);
      assertThat(signIn(site.tab(), "{}").body()).contains("directory user has this name");
    }
  }

  @Test
  void tokensStopASetTimeAfterTheLastSignInAndStayStopped() {
    site.configure(config("tokensStopAfter: 10d"));
    String token = signedIn("{}").createToken("ci");
    site.clock.advance(Duration.ofDays(9));
    signedIn("{}");
    site.clock.advance(Duration.ofDays(9));
    assertThat(site.atRealm("kim", token).status()).isEqualTo(200);

    site.clock.advance(Duration.ofDays(1));
    assertThat(site.atRealm("kim", token).body())
        .contains("your last sign-in was more than 10d ago");

    signedIn("{}");
    assertThat(site.atRealm("kim", token).status()).isEqualTo(401);
  }

  @Test
  void eachSignInPutsWhatTheProviderNowSaysInForce() {
    site.configure(config("when: \"!has(claims.left)\""));
    String token = signedIn("{'groups': ['ops']}").createToken("ci");

    signedIn("{'groups': []}");
    assertThat(site.may("kim", token, "GET", "ops/tool")).isFalse();
    assertThat(site.may("kim", token, "GET", "kim/app")).isTrue();

    String renamed = signedIn("{'preferred_username': 'kim.lee'}").createToken("ci");
    assertThat(site.atRealm("kim", token).status()).isEqualTo(401);

    assertThat(signIn(site.tab(), "{'preferred_username': 'kim.lee', 'left': true}").status())
        .isEqualTo(403);
    assertThat(site.atRealm("kim.lee", renamed).status()).isEqualTo(401);
  }

  @Test
  void ofManyGroupsThoseThatCountAreKeptAndNoConditionTakesTheRestForAbsent() {
    String many =
        IntStream.range(0, 200)
            .mapToObj(n -> "'" + new UUID(n, n) + "'")
            .collect(joining(",", "{'groups': ['ops', 'temps',", "]}"));
    String token = signedIn(many).createToken("ci");
    assertThat(site.may("kim", token, "GET", "ops/tool")).isTrue();

    site.configure(
        config("")
            + "  - {subjects: [authenticated], actions: [pull], repositories: [staff], when: \"!('temps' in groups)\"}");
    assertThat(site.atRealm("kim", token).body()).contains("need your groups anew");

    signedIn(many);
    assertThat(site.may("kim", token, "GET", "staff")).isFalse();
    assertThat(site.may("kim", token, "GET", "ops/tool")).isTrue();
  }

  @Test
  void withoutTheConsoleThereIsOnlyTheSignIn() {
    site.configure(config("").replace("console: true", ""));
    Tab tab = site.tab();

    assertThat(tab.signIn("alice", ConsoleFixture.PASSWORD).status()).isEqualTo(404);
    assertThat(signIn(tab, "{}").status()).isEqualTo(303);
    assertThat(tab.get("/ui/").body()).contains("moorgate login localhost:1");
    assertThat(
            Stream.of("/ui/access", "/ui/status", "/ui/images/kim/a")
                .map(page -> tab.get(page).status()))
        .containsOnly(404);
  }

  @Test
  void withoutTheSectionNobodyStaysSignedIn() {
    String token = signedIn("{}").createToken("ci");
    site.configure("console: true\n");

    assertThat(site.atRealm("kim", token).status()).isEqualTo(401);
  }

  @Test
  void aProviderThatIsOpenToTheWorldNeedsACondition() {
    assertThatThrownBy(
            () -> States.of("signIn: {issuer: 'https://accounts.google.com', clientId: a}"))
        .hasMessageContaining("add a `when`");
  }

  private Tab signedIn(String claims) {
    Tab tab = site.tab();
    assertThat(signIn(tab, claims).status()).isEqualTo(303);
    return tab;
  }

  private Reply signIn(Tab tab, String claims) {
    return tab.get(setOut(tab, claims));
  }

  /** Has the provider ready to issue an ID token with these changes, and gives the way back. */
  private String setOut(Tab tab, String changes) {
    provider
        .document
        .put("authorization_endpoint", provider.issuer() + "/auth")
        .put("token_endpoint", provider.issuer() + "/token");
    Form asked =
        Form.parse(
            URI.create(tab.get("/ui/sign-in?next=/ui/access").headers().get("Location"))
                .getRawQuery());
    assertThat(asked.one("code_challenge_method")).contains("S256");
    ObjectNode claims =
        json("{'sub': '1', 'aud': 'registry', 'preferred_username': 'kim'}")
            .put("iss", provider.issuer())
            .put("nonce", asked.one("nonce").orElseThrow())
            .put("iat", Instant.now().getEpochSecond())
            .put("exp", site.clock.instant().plusSeconds(3600).getEpochSecond())
            .setAll(json(changes));
    claims.removeNulls();
    provider.answers.put(
        "/token",
        json("{'access_token': 'at-the-provider', 'token_type': 'Bearer'}")
            .put("id_token", provider.sign(claims)));
    return "/ui/callback?code=c&state=" + asked.one("state").orElseThrow();
  }

  private static ObjectNode json(String text) {
    return (ObjectNode) Json.parse(text.replace('\'', '"').getBytes(UTF_8));
  }
}
