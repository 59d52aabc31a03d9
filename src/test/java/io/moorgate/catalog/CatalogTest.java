package io.moorgate.catalog;

import static io.moorgate.testing.Doors.basic;
import static io.moorgate.testing.Doors.json;
import static io.moorgate.testing.Doors.request;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.access.CatalogCaller;
import io.moorgate.access.States;
import io.moorgate.config.Config;
import io.moorgate.identity.AccessTokenLimits;
import io.moorgate.identity.Claims;
import io.moorgate.identity.Identity;
import io.moorgate.identity.LoginResult;
import io.moorgate.inventory.OwnRegistry;
import io.moorgate.oci.Action;
import io.moorgate.testing.Doors;
import io.moorgate.text.Failure;
import io.moorgate.text.Glob;
import io.moorgate.text.Json;
import io.moorgate.web.Reply;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CatalogTest {
  private static final String SCOPE = "registry:catalog:*";

  private final Doors doors = new Doors("catalog: filtered\n" + Doors.RULES);
  private CompletableFuture<List<String>> names =
      completedFuture(List.of("apps/api", "apps/web", "apps/web/cache", "public/base", "secret"));

  @AutoClose
  private final Catalog catalog =
      new Catalog(doors::state, doors.logins, continuing -> names, doors.audit, doors.clock);

  @Test
  void eachCallerSeesWhatTheyMayPullByPasswordOrByToken() {
    Map.of(
            basic("admin"), names.join(),
            basic("bob"), List.of("apps/api", "apps/web", "public/base"),
            basic("", ""), List.of("public/base"))
        .forEach(
            (login, visible) -> assertThat(list(doors.bearer(login, SCOPE))).isEqualTo(visible));
    assertThat(list(basic("bob"))).containsExactly("apps/api", "apps/web", "public/base");
    assertThat(doors.counted("realm", "denied")).isZero();
  }

  @Test
  void theTokenForAFilteredListOpensNoRegistrysOwn() {
    String token = doors.bearer(basic("bob"), SCOPE);

    assertThat(
            doors
                .state()
                .tokens()
                .orElseThrow()
                .verify(token.substring(7), doors.clock.instant())
                .orElseThrow()
                .access())
        .isEmpty();
    assertThat(doors.ask(token, "GET", "/v2/_catalog").status()).isEqualTo(401);
  }

  @Test
  void withoutTheSettingItTakesTheRight() {
    String earlier = doors.bearer(basic("bob"), SCOPE);
    doors.configure(Doors.RULES);

    assertThat(ask(earlier, "").status()).isEqualTo(403);
    assertThat(ask(basic("bob"), "").status()).isEqualTo(403);
    assertThat(ask(doors.bearer(basic("bob"), SCOPE), "").status()).isEqualTo(401);
    assertThat(list(doors.bearer(basic("admin"), SCOPE))).hasSize(5);
  }

  @Test
  void noPageDependsOnANameThatTheCallerMayNotSee() {
    var random = new Random(19);
    String bob = doors.bearer(basic("bob"), SCOPE);
    for (int round = 0; round < 200; round++) {
      List<String> visible = sample(random, "apps/%d", "public/x%d");
      List<String> hidden = sample(random, "apps/%d/hidden", "a%d", "public-%d", "z%d");
      String query =
          "n="
              + random.nextInt(8)
              + "&last="
              + (round % 2 == 0 || hidden.isEmpty() ? "" : hidden.get(0));
      names = completedFuture(visible);
      Reply alone = ask(bob, query);
      names = completedFuture(Stream.concat(visible.stream(), hidden.stream()).sorted().toList());

      assertThat(ask(bob, query)).isEqualTo(alone);
    }
  }

  private static List<String> sample(Random random, String... forms) {
    return random
        .ints(random.nextInt(12), 0, 50)
        .mapToObj(n -> forms[n % forms.length].formatted(n))
        .distinct()
        .sorted()
        .toList();
  }

  @Test
  void linksLeadThroughEveryNameOnce() {
    Reply first = ask(basic("bob"), "n=2");
    Reply second = ask(basic("bob"), "last=apps%2Fweb&n=2");

    assertThat(first.headers())
        .containsEntry("Link", "</v2/_catalog?last=apps%2Fweb&n=2>; rel=\"next\"");
    assertThat(second.body()).isEqualTo("{\"repositories\":[\"public/base\"]}");
    assertThat(second.headers()).doesNotContainKey("Link");
  }

  @Test
  void aPageHasAHundredNamesUnlessAskedAndAThousandAtMost() {
    names = completedFuture(IntStream.range(1000, 3000).mapToObj(n -> "apps/" + n).toList());

    assertThat(json(ask(basic("bob"), "")).path("repositories")).hasSize(100);
    assertThat(json(ask(basic("bob"), "n=100000")).path("repositories")).hasSize(1000);
  }

  @ParameterizedTest
  @ValueSource(strings = {"n=-1", "n=ten", "n=1&n=2", "last=%zz"})
  void aMalformedPageIsRefused(String query) {
    assertThat(ask(basic("bob"), query).status()).isEqualTo(400);
  }

  @Test
  void aStrangerAndATokenWithNoScopeAreToldWhichToAskFor() {
    String challenge =
        "Bearer realm=\"https://registry.example.com/token\",service=\"registry.example.com\",scope=\"registry:catalog:*\"";

    assertThat(ask("", "").headers()).containsEntry("WWW-Authenticate", challenge);
    assertThat(ask(doors.bearer(basic("bob"), ""), "").headers())
        .containsEntry("WWW-Authenticate", challenge + ",error=\"insufficient_scope\"");
    assertThat(ask(basic("bob", "guess"), "").status()).isEqualTo(401);
  }

  @Test
  void exceptConditionsAndMirrorsHideNames() {
    names = completedFuture(List.of("a", "b", "c", "docker.io/old", "library/old"));
    doors.configure(
        """
        catalog: filtered
        mirrors: {docker.io: {unprefixed: [library]}}
        rules: [{subjects: [authenticated], actions: [pull], repositories: ["**"], except: [a], when: "scope.name != 'b'"}]
        """);

    assertThat(list(doors.bearer(basic("bob"), SCOPE))).containsExactly("c");
  }

  @Test
  void aTokenCarriesAllThatTheRulesAskOfItsHolder() {
    Config config =
        States.of("rules: [{subjects: ['group:ops'], actions: [pull], repositories: ['**']}]")
            .snapshot()
            .config();
    Set<String> groups =
        Stream.concat(Stream.of("ops"), IntStream.range(0, 5000).mapToObj(n -> "g" + n))
            .collect(toSet());
    var limits = new AccessTokenLimits(Set.of(Action.PULL), List.of(Glob.parse("apps/*")));
    var job =
        new LoginResult.Accepted(
            new Identity.Oidc("ci", new Claims(Json.object().put("repository", "a/b"))));

    assertThat(
            CatalogCaller.read(
                CatalogCaller.describe(
                    config,
                    new LoginResult.Accepted(
                        new Identity.User("kim", groups), Instant.MAX, limits, Optional.of("ci"))),
                Instant.MAX))
        .contains(
            new LoginResult.Accepted(
                new Identity.User("kim", Set.of("ops")), Instant.MAX, limits, Optional.of("ci")));
    assertThat(CatalogCaller.read(CatalogCaller.describe(config, job), Instant.MAX)).contains(job);

    Config asking =
        States.of(
                "rules: [{subjects: [anyone], actions: [pull], repositories: ['**'], when: \"!('g7' in groups)\"}]")
            .snapshot()
            .config();
    assertThat(
            CatalogCaller.read(
                CatalogCaller.describe(
                    asking, new LoginResult.Accepted(new Identity.User("kim", groups))),
                Instant.MAX))
        .isEmpty();
  }

  @Test
  void aRegistryThatIsDownOrIsMoorgateItselfGivesNoList() {
    assertThat(
            catalog
                .answer(
                    request("GET", Catalog.PATH, basic("admin"), OwnRegistry.UNFILTERED + ": true"))
                .join()
                .status())
        .isEqualTo(421);

    names = CompletableFuture.failedFuture(new Failure("10.0.0.7 refuses"));
    assertThat(ask(basic("bob"), "")).isEqualTo(Reply.unavailable());
  }

  @Test
  void theRealmChallengesOnlyTheFrontEndsThatTheConfigNames() {
    doors.configure("cors: {origins: ['HTTPS://UI.example.com:443/']}");

    assertThat(realm("", "Origin: https://ui.example.com").headers())
        .containsEntry("WWW-Authenticate", "Basic realm=\"registry.example.com\"");
    assertThat(realm("", "Referer: https://ui.example.com/#!/taglist/a").status()).isEqualTo(401);
    assertThat(realm(basic("", ""), "Origin: https://ui.example.com").status()).isEqualTo(200);
    assertThat(realm("", "Origin: https://ui.example.com.evil.test").status()).isEqualTo(200);
  }

  private Reply realm(String authorization, String header) {
    return doors.realm.get(request("GET", "/token", authorization, header)).join();
  }

  private Reply ask(String authorization, String query) {
    return catalog.answer(request("GET", Catalog.PATH + "?" + query, authorization)).join();
  }

  private List<String> list(String authorization) {
    return Json.strings(json(ask(authorization, "")).required("repositories"));
  }
}
