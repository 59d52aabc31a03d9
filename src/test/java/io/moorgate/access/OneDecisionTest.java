package io.moorgate.access;

import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.config.Callers;
import io.moorgate.identity.Claims;
import io.moorgate.identity.LoginResult;
import io.moorgate.oci.Scope;
import io.moorgate.testing.Doors;
import io.moorgate.text.Json;
import java.util.List;
import java.util.Set;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.statistics.Statistics;

class OneDecisionTest {
  private static final String DIGEST = "sha256:" + "0".repeat(64);
  private final Doors doors = new Doors("");

  /** A request, with the scopes that the registry would ask for. */
  record Call(String method, String target, String scopes) {}

  @Property(seed = "1", tries = 300)
  void realmGateAndCanIAgree(
      @ForAll("policies") String policy,
      @ForAll("callers") String caller,
      @ForAll("calls") Call call) {
    doors.configure(policy);
    boolean stranger = caller.equals("anonymous");
    String password = stranger ? Doors.STRANGER : Doors.basic(caller.substring("user:".length()));
    Grant canI =
        Grant.of(
            doors.state().config(),
            new LoginResult.Accepted(Callers.parse(caller, Claims.NONE, Set.of())),
            Scope.parseAll(List.of(call.scopes)));

    String bearer = doors.bearer(password, call.scopes);
    var claims =
        doors
            .state()
            .tokens()
            .orElseThrow()
            .verify(bearer.substring("Bearer ".length()), doors.clock.instant());

    assertThat(claims.orElseThrow().access()).isEqualTo(canI.granted());
    assertThat(doors.ask(password, call.method, call.target).status())
        .isEqualTo(canI.isComplete() ? 200 : stranger ? 401 : 403);
    assertThat(doors.ask(bearer, call.method, call.target).status())
        .isEqualTo(canI.isComplete() ? 200 : 401);
    Statistics.collect(canI.isComplete());
    Statistics.coverage(
        seen -> {
          seen.check(true).percentage(share -> share > 15);
          seen.check(false).percentage(share -> share > 15);
        });
  }

  @Provide
  Arbitrary<String> callers() {
    return Arbitraries.of("anonymous", "user:admin", "user:alice", "user:bob");
  }

  @Provide
  Arbitrary<String> policies() {
    var subjects =
        some("anyone", "authenticated", "user:alice", "user:a*", "group:dev", "namespace:*");
    var actions = some("pull", "push", "delete", "catalog");
    var repositories = some("**", "*", "apps/*", "apps/**", "${user}/**", "${namespace}/**");
    var except = Arbitraries.of("", ", except: ['apps/blobs/**']", ", except: ['${user}/*']");
    return Combinators.combine(subjects, actions, repositories, except)
        .as(
            (s, a, r, e) ->
                "  - {subjects: " + s + ", actions: " + a + ", repositories: " + r + e + "}\n")
        .list()
        .ofMinSize(1)
        .ofMaxSize(6)
        .map(rules -> "groups: {dev: [alice, bob]}\nrules:\n" + String.join("", rules));
  }

  @Provide
  Arbitrary<Call> calls() {
    var names =
        Arbitraries.of("apps", "apps/web", "apps/blobs/uploads", "alice/tags", "bob/a/manifests");
    return Combinators.combine(names, names)
        .flatAs(
            (name, source) -> {
              String path = "/v2/" + name;
              String scope = "repository:" + name;
              return Arbitraries.of(
                  new Call("GET", "/v2/_catalog", "registry:catalog:*"),
                  new Call("GET", path + "/tags/list", scope + ":pull"),
                  new Call("HEAD", path + "/blobs/" + DIGEST, scope + ":pull"),
                  new Call("PUT", path + "/manifests/v1", scope + ":pull,push"),
                  new Call("DELETE", path + "/blobs/uploads/id", scope + ":pull,push"),
                  new Call("DELETE", path + "/manifests/" + DIGEST, scope + ":delete"),
                  new Call(
                      "POST",
                      path + "/blobs/uploads/?from=" + source,
                      scope + ":pull,push repository:" + source + ":pull"));
            });
  }

  private static Arbitrary<String> some(String... words) {
    return Arbitraries.of(words)
        .list()
        .ofMinSize(1)
        .ofMaxSize(3)
        .uniqueElements()
        .map(list -> Json.array(list).toString());
  }
}
