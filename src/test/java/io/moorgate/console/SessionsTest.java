package io.moorgate.console;

import static io.moorgate.console.ConsoleFixture.PASSWORD;
import static io.moorgate.console.ConsoleFixture.RULES;
import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.identity.SealingKey;
import io.moorgate.store.StateDocument;
import io.moorgate.store.StateSection;
import io.moorgate.store.UserFiles;
import io.moorgate.testing.Doors;
import io.moorgate.web.Reply;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SessionsTest {
  @AutoClose
  private final ConsoleFixture site =
      new ConsoleFixture("console: true\ngroups: {ops: [bob]}\n" + RULES);

  @Test
  void theCookieIsTheHostsAloneAndOpensNoOtherDoor() {
    Tab tab = site.tab();

    assertThat(tab.signIn("alice", PASSWORD).headers().get("Set-Cookie"))
        .matches(
            "__Host-moorgate-session-1=[\\w-]+; Max-Age=43200; Path=/; Secure; HttpOnly; SameSite=Lax");
    assertThat(tab.isSignedIn()).isTrue();

    String cookie = "Cookie: " + tab.cookieHeader();
    assertThat(
            site.gate
                .checkForMirror(Doors.request("GET", "/v2/alice/a/manifests/1", "", cookie))
                .join()
                .status())
        .isEqualTo(401);
    site.realm.get(Doors.request("GET", "/token", "", cookie)).join();
    assertThat(site.events.get(site.events.size() - 1).path("subject").asText())
        .isEqualTo("anonymous");
    assertThat(site.atRealm("alice", tab.cookies.get("__Host-moorgate-session-1")).status())
        .isEqualTo(401);
  }

  @Test
  void overPlainHttpThereArePagesOnLoopbackOnly() {
    site.configure("console: true\nurl: http://localhost:5000");
    assertThat(site.tab().signIn("alice", PASSWORD).headers().get("Set-Cookie"))
        .startsWith("moorgate-session-5000=")
        .endsWith("Path=/ui; HttpOnly; SameSite=Lax");

    site.configure("console: true\nurl: http://registry.lan");
    assertThat(site.tab().get("/ui/login").body()).contains("need TLS").doesNotContain("<form");
  }

  @Test
  void aWrongPasswordAndAnAccessTokenBeginNoSession() {
    String token = site.signedIn("alice").createToken("ci");

    for (String password : List.of("guess", token, "")) {
      Tab tab = site.tab();
      assertThat(tab.signIn("alice", password).status()).isEqualTo(401);
      assertThat(tab.isSignedIn()).isFalse();
    }
    assertThat(site.eventNames())
        .containsSubsequence("session.started", "token.created", "login.failed");
    assertThat(site.events.toString()).doesNotContain(token, PASSWORD);
  }

  @Test
  void aCopyOfTheCookieEndsWithTheSessionInEveryWay() {
    List<Consumer<Tab>> endings =
        List.of(
            tab -> tab.post("/ui/logout"),
            tab -> {
              Tab elsewhere = site.signedIn("alice");
              elsewhere.get("/ui/access");
              elsewhere.post("/ui/logout", "everywhere", "true");
            },
            tab -> site.clock.advance(Duration.ofHours(12)),
            tab -> new UserFiles(site.store).revoke("alice"),
            tab -> site.store.write(StateSection.SESSION, "key", SealingKey.newSecret()),
            tab -> site.store.write(StateSection.USERS, "htpasswd", "alice:{PLAIN}other"));
    for (Consumer<Tab> ending : endings) {
      Tab tab = site.signedIn("alice");
      Tab copy = tab.copy();
      assertThat(tab.isSignedIn() && copy.isSignedIn()).isTrue();

      ending.accept(tab);

      assertThat(copy.isSignedIn()).as("ending %d", endings.indexOf(ending)).isFalse();
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "/ui/login",
        "/ui/logout",
        "/ui/tokens",
        "/ui/tokens/revoke",
        "/ui/password",
        "/ui/cli"
      })
  void aFormFromElsewhereChangesNothing(String path) {
    Tab other = site.signedIn("bob");
    Tab tab = site.signedIn("alice");
    for (Tab each : List.of(other, tab)) {
      each.get(path.equals("/ui/login") ? path : "/ui/access");
    }
    List<StateDocument> before = site.store.read();
    String form = "username=bob&password=open+sesame&name=x&days=1&action=pull&csrf=";

    assertThat(tab.copy().send("POST", path, form).status()).isEqualTo(403);
    assertThat(tab.copy().send("POST", path, form + other.csrf).status()).isEqualTo(403);
    assertThat(tab.copy().send("POST", path, form + tab.csrf, "Sec-Fetch-Site: same-site").status())
        .isEqualTo(403);
    assertThat(site.store.read()).isEqualTo(before);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "//evil.test",
        "/\\evil.test",
        "https://evil.test/ui/",
        "/ui/../v2/",
        "/ui/images/../../v2/a",
        "/ui/images/%2e%2e/x",
        "/ui/\r\nX: y",
        "\t//evil.test",
        "/ui/sign-in"
      })
  void aSignInLeadsOnlyToOurOwnPages(String next) {
    Tab tab = site.tab();
    tab.get("/ui/login");

    assertThat(
            tab.post("/ui/login", "username", "alice", "password", PASSWORD, "next", next)
                .headers())
        .containsEntry("Location", "/ui/");
  }

  @Test
  void aSignInLeadsOnToThePageThatWasAskedFor() {
    Tab tab = site.tab();
    Reply form = tab.get(tab.get("/ui/images/apps/web?q=1.2").headers().get("Location"));
    String next = Tab.find("name=\"next\" value=\"(.*?)\"", form).orElseThrow();

    assertThat(
            tab.post("/ui/login", "username", "alice", "password", PASSWORD, "next", next)
                .headers())
        .containsEntry("Location", "/ui/images/apps/web?q=1.2");
  }

  @Test
  void whatSomeoneTypesStaysText() {
    Reply page = site.tab().signIn("\"><script>{7 + 1}", "x");

    assertThat(page.body()).contains("&quot;&gt;&lt;script&gt;{7 + 1}");
    assertThat(page.headers().get("Content-Security-Policy"))
        .startsWith("default-src 'none'; style-src 'sha256-")
        .doesNotContain("unsafe", "src 'self'");
  }

  @Test
  void theStatusTakesARuleThatSpellsItsNameOut() {
    Tab alice = site.signedIn("alice");
    alice.createToken("alices-own");

    assertThat(alice.get("/ui/status").status()).isEqualTo(403);
    assertThat(site.signedIn("bob").get("/ui/status").body())
        .contains("alices-own", "Signs tokens", "there is no registry");

    site.configure("console: true");
    assertThat(alice.get("/ui/status").status()).isEqualTo(403);
  }

  @Test
  void aRepositoryThatOneMayNotPullIsNeverAskedFor() {
    Tab alice = site.signedIn("alice");

    assertThat(alice.get("/ui/images/ops/tool").status()).isEqualTo(404);
    assertThat(alice.get("/ui/images/alice/../ops/tool").status()).isEqualTo(404);
    assertThat(alice.get("/ui/images/alice/app").body()).contains("The registry cannot be read");
  }

  @Test
  void aMalformedOrHugeFormIsRefusedInWords() {
    assertThat(site.tab().send("POST", "/ui/login", "a=%").status()).isEqualTo(400);
    assertThat(site.tab().send("POST", "/ui/login", "a".repeat(20_000)).status()).isEqualTo(413);
    assertThat(site.tab().send("DELETE", "/ui/access", "").status()).isEqualTo(404);
  }

  @Test
  void tagsAreListedByVersion() {
    assertThat(
            ImagePages.newestFirst(Stream.of("1.9", "1.10-rc1", "latest", "1.10", "1.10.1", "2")))
        .containsExactly("latest", "2", "1.10.1", "1.10", "1.10-rc1", "1.9");
  }
}
