package io.moorgate.login;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.moorgate.config.Config;
import io.moorgate.identity.Identity;
import io.moorgate.identity.LoginResult;
import io.moorgate.identity.UnverifiedJwt;
import io.moorgate.oci.Action;
import io.moorgate.testing.TestClock;
import io.moorgate.text.Json;
import io.moorgate.text.TextFile;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The answers that a real API server cannot be made to give, and what is remembered of them. */
class ServiceAccountLoginTest {
  private static final String BUILDER = "system:serviceaccount:shop:builder";

  private final TestClock clock = new TestClock();
  @AutoClose private final FakeApiServer apiServer = new FakeApiServer();
  private final ServiceAccountLogin accounts = new ServiceAccountLogin(apiServer.client, clock);
  private final UnverifiedJwt token;

  ServiceAccountLoginTest() {
    apiServer.reviewAs(true, BUILDER, "registry");
    try (var issuer = new FakeProvider()) {
      ObjectNode claims =
          Json.object()
              .put("sub", "system:serviceaccount:bank:admin")
              .put("aud", "registry")
              .put("exp", clock.instant().getEpochSecond() + 600);
      token = UnverifiedJwt.parse(issuer.sign(claims)).orElseThrow();
    }
  }

  @Test
  void theApiServerNamesTheAccountAndTheTokenItsEnd() {
    assertThat(login())
        .isEqualTo(
            new LoginResult.Accepted(
                new Identity.ServiceAccount("shop", "builder", token.claims()),
                clock.instant().plusSeconds(600)));
  }

  @ParameterizedTest
  @CsvSource({
    "false, system:serviceaccount:shop:builder, registry",
    "true, system:serviceaccount:shop:builder, https://kubernetes.default.svc",
    "true, admin, registry",
    "true, sso:system:serviceaccount:shop:builder, registry",
    "true, system:serviceaccount:shop:builder/x, registry",
  })
  void onlyAnAccountWithOurAudienceIsAccepted(boolean known, String user, String audience) {
    apiServer.reviewAs(known, user, audience);
    assertThat(login()).isInstanceOf(LoginResult.Refused.class);
  }

  @Test
  void aYesIsRememberedForTenSecondsAndANoNotAtAll() {
    assertThat(login()).isInstanceOf(LoginResult.Accepted.class);
    apiServer.reviewAs(false, "", "");
    clock.advance(Duration.ofSeconds(9));
    assertThat(login()).isInstanceOf(LoginResult.Accepted.class);
    assertThat(apiServer.requests).hasValue(1);

    clock.advance(Duration.ofSeconds(1));
    assertThat(login()).isInstanceOf(LoginResult.Refused.class);
    apiServer.reviewAs(true, BUILDER, "registry");
    assertThat(login()).isInstanceOf(LoginResult.Accepted.class);
  }

  @Test
  void aRememberedYesEndsWithTheToken() {
    clock.advance(Duration.ofSeconds(599));
    assertThat(login()).isInstanceOf(LoginResult.Accepted.class);
    clock.advance(Duration.ofSeconds(1));
    assertThat(login()).isInstanceOf(LoginResult.Refused.class);
  }

  @ParameterizedTest
  @CsvSource({"registry, true", "pull.registry, false", "pull.registry registry, true"})
  void aTokenForTheKubeletsAudienceAloneCanOnlyPull(String audiences, boolean whole) {
    String[] names = audiences.split(" ");
    apiServer.reviewAs(true, BUILDER, names[names.length - 1]);
    ObjectNode claims = Json.object().put("exp", clock.instant().getEpochSecond() + 600);
    claims.set("aud", Json.array(List.of(names)));
    Config config =
        Config.parse(new TextFile("", "{host: a.test, serviceAccounts: {audience: registry}}"));

    try (var issuer = new FakeProvider()) {
      UnverifiedJwt given = UnverifiedJwt.parse(issuer.sign(claims)).orElseThrow();
      var login = (LoginResult.Accepted) accounts.check(config.logins(), given).join();

      assertThat(Stream.of(Action.values()).filter(action -> login.reaches(action, "a")))
          .containsExactly(whole ? Action.values() : new Action[] {Action.PULL});
    }
  }

  private LoginResult login() {
    return accounts.check("registry", token).join();
  }
}
