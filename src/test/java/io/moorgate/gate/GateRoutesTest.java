package io.moorgate.gate;

import static org.assertj.core.api.Assertions.assertThat;

import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.moorgate.access.Audit;
import io.moorgate.identity.PasswordCheck;
import io.moorgate.login.LoginDispatcher;
import io.moorgate.testbed.Http;
import io.moorgate.testing.Doors;
import io.moorgate.web.ServiceRouter;
import io.vertx.core.Vertx;
import io.vertx.ext.web.Router;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The routes on a plain Vert.x server, where 418 stands for any other route. */
class GateRoutesTest {
  private static final String HEADER = "X-Moorgate-Error: ";
  private static final String METHOD = "X-Original-Method: GET";
  private static final String URI = "X-Original-URI: ";

  @AutoClose private final Vertx vertx = Vertx.vertx();
  private final Doors doors =
      new Doors(
          """
          rules:
            - {subjects: [anyone], actions: [pull], repositories: [public], apps: [status]}
          """);
  private final int port = serve(doors.gate);

  @ParameterizedTest
  @CsvSource({
    "/auth/nginx, 200",
    "/auth/nginx/more, 404",
    "/auth/nginxx, 404",
    "/auth/envoy/v2/public/tags/list, 200",
    "/auth/envoy/v2/private/tags/list, 401",
    "/auth/envoy/../../token, 403",
    "/auth/envoyx/v2/public/tags/list, 404",
    "/apps/status/auth/nginx, 200",
    "/apps/wiki/auth/nginx, 401",
    "/apps/status, 404",
    "/apps/status/token, 404",
    "/token, 418"
  })
  void theRawPathPicksTheDoorAndTheProxy(String path, int status) {
    assertThat(Http.status(Http.raw(port, "GET " + path, METHOD, URI + "/v2/public/tags/list")))
        .isEqualTo(status);
  }

  @Test
  void aRefusalIsRepeatedInAHeaderAndAYesHasNone() {
    assertThat(ask("/v2/a ~")).containsPattern(HEADER + ".*/v2/a ~");
    assertThat(ask("/v2/public/tags/list")).doesNotContain(HEADER);
  }

  @Test
  void aRefusalThatNoHeaderCanHoldIsShortenedThere() {
    assertThat(errorHeader(ask("/v2/\u00e9"))).endsWith("\"message\":\"refused\"}]}");

    int spare = 1500 - errorHeader(mount(0)).length();
    assertThat(errorHeader(mount(spare))).hasSize(1500);
    assertThat(errorHeader(mount(spare + 1))).endsWith("\"message\":\"refused\"}]}");
  }

  @Test
  void aDoorThatFailsGivesNoYes() {
    var broken =
        new Audit(
            new SimpleMeterRegistry(),
            event -> {
              throw new IllegalStateException("planted");
            },
            doors.clock);
    var logins =
        new LoginDispatcher(new PasswordCheck(Runnable::run), Optional.empty(), doors.clock);
    int other = serve(new Gate(doors::state, logins, broken, doors.clock));

    assertThat(Http.status(Http.raw(other, "GET /auth/envoy/v2/public/tags/list"))).isEqualTo(500);
  }

  /** Its refusal names each source, so it grows with the last one's name. */
  private String mount(int longer) {
    String sources =
        IntStream.range(0, 6)
            .mapToObj(i -> "from=" + i + "x".repeat(200) + "&")
            .collect(Collectors.joining());
    return Http.raw(
        port,
        "POST /auth/envoy/v2/a/blobs/uploads/?" + sources + "from=y" + "y".repeat(longer),
        "Authorization: " + Doors.basic("bob"));
  }

  private String ask(String target) {
    return Http.raw(port, "GET /auth/nginx", METHOD, URI + target);
  }

  private static String errorHeader(String response) {
    return response
        .lines()
        .filter(line -> line.startsWith(HEADER))
        .findFirst()
        .orElseThrow()
        .substring(HEADER.length());
  }

  private int serve(Gate gate) {
    Router router = Router.router(vertx);
    new GateRoutes(gate, doors.apps).install(new ServiceRouter(router));
    router.route().order(1).handler(context -> context.response().setStatusCode(418).end());
    router.errorHandler(500, context -> context.response().setStatusCode(500).end());
    return vertx
        .createHttpServer()
        .requestHandler(router)
        .listen(0, "127.0.0.1")
        .toCompletionStage()
        .toCompletableFuture()
        .join()
        .actualPort();
  }
}
