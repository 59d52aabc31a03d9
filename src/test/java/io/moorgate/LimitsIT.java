package io.moorgate;

import static io.moorgate.testbed.RawCaller.post;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.moorgate.keys.Certificates;
import io.moorgate.keys.Pem;
import io.moorgate.os.LocalFiles;
import io.moorgate.testbed.Daemon;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Http;
import io.moorgate.testbed.NativeExecutable;
import io.moorgate.testbed.Program;
import io.moorgate.testbed.RawCaller;
import io.moorgate.testbed.Replica;
import io.moorgate.testbed.Site;
import io.netty.handler.codec.http2.Http2FrameTypes;
import java.io.IOException;
import java.net.Socket;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Goes past each limit of docs/limits.md, with the memory that the image has in 256 MB. */
class LimitsIT {
  private static final String CONFIG =
      "host: localhost\nrules: [{subjects: [authenticated], actions: [pull], repositories: ['**']}]\n";
  private static final String USERS = Site.htpasswd("alice");
  private static final String ALICE = Site.basic("alice");
  private static final String GET = "GET /token HTTP/1.1\r\nHost: x\r\n";
  private static final String TOO_SLOW = "within 10 seconds";
  private static final int WINDOW = 65_535;

  @TempDir static Path state;
  @AutoClose static Replica moorgate;
  private final List<RawCaller> callers = new CopyOnWriteArrayList<>();

  @AutoClose("shutdownNow")
  final ExecutorService threads = Executors.newCachedThreadPool();

  @BeforeAll
  static void start() {
    Disk.write(state.resolve("moorgate.yaml"), CONFIG);
    Disk.write(state.resolve("htpasswd"), USERS);
    moorgate = Site.inDirectory(state).withImageMemory().serve();
  }

  @AfterEach
  void aRightRequestIsAnsweredAndTheBuffersAreGivenBack() throws IOException {
    assertServes();
    for (RawCaller caller : callers) {
      caller.close();
    }
    // The executable does not report its buffers. There a leak shows only as running out of them.
    if (!NativeExecutable.UNDER_TEST) {
      await().until(() -> moorgate.metric("jvm_buffer_memory_used_bytes{id=\"direct\"}") < 8 << 20);
    }
    assertThat(moorgate.daemon().log()).doesNotContain("OutOf", "Exception");
  }

  private static void assertServes() {
    assertThat(Http.status(Http.raw(moorgate.port(), "GET /token", "Authorization: " + ALICE)))
        .isEqualTo(200);
    assertThat(Http.status(Http.raw(moorgate.managementPort(), "GET /q/health/live")))
        .isEqualTo(200);
  }

  @Test
  void aHeadOrABodyThatIsTooLargeIsRefusedInWords() throws IOException {
    String fill = "x".repeat(70 << 10);
    for (int port : ports()) {
      assertRefused(call(port).send("GET /" + fill + " HTTP/1.1\r\n\r\n"), 414, "64 KiB");
      assertRefused(call(port).send(GET + "Cookie: " + fill + "\r\n\r\n"), 431, "64 KiB");
      assertRefused(call(port).send(post("/admission/mutate", (8 << 20) + 1)), 413, "8 MiB");
      assertRefused(call(port).send(post("/token", fill.length()) + fill), 413, "64 KiB");
    }
    String chunk = Integer.toHexString(fill.length()) + "\r\n" + fill + "\r\n";
    String chunked = "POST %s HTTP/1.1\r\nHost: x\r\nTransfer-Encoding: chunked\r\n\r\n";
    assertRefused(plain().send(chunked.formatted("/token") + chunk), 413, "64 KiB");
    assertRefused(
        plain().send(chunked.formatted("/admission/mutate") + chunk.repeat(120)), 413, "8 MiB");
  }

  @Test
  void inHttp2OneStreamIsRefusedAndTheOthersGoOn() throws Exception {
    RawCaller caller = plain().http2(WINDOW);
    assertThat(caller.open(1, "POST", "/token", "content-length", "70000").event())
        .isEqualTo("413");
    assertThat(caller.event()).isEqualTo("reset");
    assertThat(caller.open(3, "GET", "/token", "cookie", "0".repeat(70 << 10)).event())
        .isEqualTo("431");
    assertThat(caller.event()).isEqualTo("reset");
    assertThat(caller.open(5, "GET", "/token", "cookie", "0".repeat(60 << 10)).event())
        .isEqualTo("200");
  }

  @Test
  void anOfferToUpgradeIsPassedOver() throws IOException {
    String offer =
        "Connection: Upgrade, HTTP2-Settings\r\nUpgrade: h2c\r\nHTTP2-Settings: AAMAAABk\r\n\r\n";
    assertThat(plain().send(GET + offer).response()).startsWith("HTTP/1.1 200");
  }

  @Test
  void requestsCannotPileUpBehindASlowAnswer() throws IOException {
    String guess = GET + "Authorization: " + Http.basic("alice", "wrong") + "\r\n\r\n";
    RawCaller caller = plain().send(guess.repeat(200));
    await().until(() -> caller.response().startsWith("HTTP/1.1 429"));
  }

  @Test
  void oversizedCredentialsAndScopesAreRefused() {
    assertThat(moorgate.gate("Bearer " + "e".repeat(60 << 10), "GET", "/v2/a/tags/list"))
        .isEqualTo(401);
    assertThat(moorgate.login(Http.basic("alice", "x".repeat(40 << 10)))).isEqualTo(401);
    String scopes =
        IntStream.range(0, 1000)
            .mapToObj(i -> "scope=repository:team/app" + i + ":pull")
            .collect(joining("&"));
    assertThat(Http.raw(moorgate.port(), "GET /token?" + scopes)).startsWith("HTTP/1.1 200");
    assertThat(Http.raw(moorgate.port(), "GET /token?" + scopes + "&scope=repository:a:pull"))
        .startsWith("HTTP/1.1 400")
        .contains("1000 scopes");
  }

  @Test
  void aReviewThatIsTooDeepOrTooBushyIsRefused() throws IOException {
    assertRefused(plain().send(review("[".repeat(100_000))), 400, "100 levels");
    assertRefused(plain().send(review("[" + "{},".repeat(2_000_000) + "0]")), 400, "500000 tokens");
  }

  @Test
  void aConditionThatRunsTooLongGrantsNothing() {
    String hundred = IntStream.range(0, 110).boxed().toList().toString();
    String rule = "{subjects: [authenticated], actions: [push], repositories: [%s], when: '%s'}";
    String cheap = rule.formatted("cheap", hundred + ".all(a, a >= 0)");
    String costly = rule.formatted("costly", hundred + ".all(a, " + hundred + ".all(b, b >= 0))");
    Disk.write(
        state.resolve("moorgate.yaml"),
        CONFIG.replace("]}]", "]}, " + cheap + ", " + costly + "]"));
    await()
        .atMost(Duration.ofMinutes(1))
        .until(() -> moorgate.gate(ALICE, "PUT", "/v2/cheap/manifests/1") == 200);
    assertThat(moorgate.gate(ALICE, "PUT", "/v2/costly/manifests/1")).isEqualTo(403);
  }

  @Test
  void aFilePastALimitIsNotTaken() {
    assertNotTaken("htpasswd", USERS.replaceFirst("\\$\\d\\d\\$", "\\$15\\$"), "cost 15");
    assertNotTaken("htpasswd", USERS + "#".repeat(40 << 20), "larger than");
    Disk.write(state.resolve("htpasswd"), USERS);
    String condition = "true" + " && true".repeat(600);
    assertNotTaken("moorgate.yaml", CONFIG.replace("]}]", "], when: " + condition + "}]"), "4096");
    assertNotTaken("moorgate.yaml", CONFIG.replace("**", "*a".repeat(128)), "1 to 255 characters");
    assertNotTaken("moorgate.yaml", CONFIG + "groups: " + "[".repeat(100_000), "Depth");
    assertNotTaken("moorgate.yaml", CONFIG + "groups: [" + "a,".repeat(4_000_000), "200000 keys");
    var aliases = new StringBuilder(CONFIG + "a0: &a0 {k: v}\n");
    for (int i = 1; i < 10; i++) {
      aliases.append("a%d: &a%d {<<: [%s]}\n".formatted(i, i, ("*a" + (i - 1) + ", ").repeat(9)));
    }
    assertNotTaken("moorgate.yaml", aliases + "groups: *a9", "aliases written out");
    Disk.write(state.resolve("moorgate.yaml"), CONFIG);
  }

  private static void assertNotTaken(String file, String text, String complaint) {
    int before = moorgate.daemon().log().length();
    Disk.write(state.resolve(file), text);
    await()
        .atMost(Duration.ofMinutes(1))
        .untilAsserted(
            () -> assertThat(moorgate.daemon().log().substring(before)).contains(file, complaint));
    assertServes();
  }

  @Test
  void slowCallersAreEndedOnEveryListenerAndIdleOnesAreNot() throws Exception {
    List<RawCaller> idle = new ArrayList<>();
    List<RawCaller> silent = new ArrayList<>();
    List<RawCaller> slow = new ArrayList<>();
    List<RawCaller> deaf = new ArrayList<>();
    for (int port : ports()) {
      idle.add(call(port).send(GET + "\r\n"));
      silent.add(remember(new Socket("localhost", port)));
      slow.add(call(port).send(GET + "Cookie: "));
      slow.add(call(port).send(post("/admission/mutate", 1000)));
      deaf.add(call(port));
    }
    RawCaller idle2 = tls("h2").http2(WINDOW).open(1, "GET", "/token");
    RawCaller head2 =
        tls("h2")
            .http2(WINDOW)
            .open(1, "GET", "/token")
            .frame(Http2FrameTypes.HEADERS, 0, 3, new byte[0]);
    RawCaller body2 = plain().http2(WINDOW).open(1, "POST", "/admission/mutate");
    RawCaller deaf2 = call(moorgate.managementPort()).http2(0).open(1, "GET", "/q/health/live");
    head2.send("\0");

    List<Future<?>> senders = new ArrayList<>();
    slow.forEach(caller -> senders.add(sendUntilClosed(caller, "x", 500)));
    deaf.forEach(caller -> senders.add(sendUntilClosed(caller, (GET + "\r\n").repeat(40), 20)));
    for (RawCaller caller : slow) {
      assertRefused(caller, 408, TOO_SLOW);
    }
    for (Future<?> sender : senders) {
      sender.get(90, TimeUnit.SECONDS);
    }
    for (RawCaller caller : silent) {
      assertThat(caller.response()).doesNotContain("HTTP");
    }
    assertThat(head2.event()).isEqualTo("200");
    assertThat(head2.event()).contains(TOO_SLOW);
    assertThat(body2.event()).isEqualTo("408");
    assertThat(List.of(deaf2.event(), deaf2.event())).containsExactly("200", "reset");

    for (RawCaller caller : idle) {
      String status = caller.response().substring(0, 12);
      assertThat(caller.send(GET + "\r\n").response()).startsWith(status);
    }
    assertThat(List.of(idle2.event(), idle2.open(3, "GET", "/token").event())).containsOnly("200");
  }

  private Future<?> sendUntilClosed(RawCaller caller, String text, long pauseMillis) {
    return threads.submit(
        () ->
            await()
                .forever()
                .pollInterval(Duration.ofMillis(pauseMillis))
                .until(() -> !caller.offer(text)));
  }

  @Test
  void aUnixSocketIsGuardedFromItsFirstCallerOnAndAnIdleOneEndsAtLast(@TempDir Path other)
      throws Exception {
    Path socket = other.resolve("http.sock");
    Program serve =
        Site.inDirectory(other.resolve("state"))
            .env("QUARKUS_HTTP_IDLE_TIMEOUT", "5S")
            .command("serve", "--listen", "unix:" + socket)
            .with("--tls-listen", 0, "--management-listen", 0);
    try (Daemon daemon = serve.start("moorgate");
        SocketChannel large = firstCallerOf(socket)) {
      daemon.awaitLog("Moorgate listens");
      large.write(UTF_8.encode(post("/token", 70_000)));
      assertThat(readToEnd(large)).contains("HTTP/1.1 413");
      try (var idle = SocketChannel.open(UnixDomainSocketAddress.of(socket))) {
        idle.write(UTF_8.encode(GET + "\r\n"));
        assertThat(readToEnd(idle)).startsWith("HTTP/1.1 200");
      }
    }
  }

  private static SocketChannel firstCallerOf(Path socket) {
    return await()
        .atMost(Duration.ofSeconds(90))
        .pollInterval(Duration.ofMillis(1))
        .ignoreExceptions()
        .until(() -> SocketChannel.open(UnixDomainSocketAddress.of(socket)), LimitsIT::isAnswered);
  }

  private static boolean isAnswered(SocketChannel channel) {
    try {
      channel.write(UTF_8.encode(GET + "\r\n"));
      return channel.read(ByteBuffer.allocate(1)) > 0;
    } catch (IOException onlyTheTrialOfThePath) {
      return false;
    }
  }

  private String readToEnd(SocketChannel channel) throws Exception {
    return threads
        .submit(() -> new String(Channels.newInputStream(channel).readAllBytes(), UTF_8))
        .get(60, TimeUnit.SECONDS);
  }

  @Test
  void aCrowdOfConnectionsLosesItsStalestAndShutsNobodyOut() throws IOException {
    RawCaller stalest = plain().send(GET + "\r\n");
    assertThat(stalest.response()).startsWith("HTTP/1.1 200");
    // Most of a TLS record, which waits in memory for the rest.
    String record = "\26\3\1\77\0" + "\1".repeat(16_000);
    for (int i = 0; i < 1200; i++) {
      remember(new Socket("localhost", moorgate.tlsPort())).offer(record);
    }
    assertThat(stalest.response()).isEmpty();
  }

  @Test
  void unfinishedHeadsCannotFillTheMemory() throws IOException {
    for (String headers : List.of("Cookie: " + "x".repeat(60 << 10), "a:\r\n".repeat(8_000))) {
      RawCaller largest = plain().send(GET + headers + headers.substring(0, 2_000));
      for (int i = 0; i < 450; i++) {
        plain().offer(GET + headers);
      }
      assertRefused(largest, 503, "too many bytes");
      assertServes();
    }
  }

  @Test
  void ofManyLargeReviewsAtOnceSomeAreAnsweredAndTheRestToldToTryAgain() throws Exception {
    String review = review("\"" + "x".repeat(7 << 20) + "\"");
    Callable<String> ask =
        () -> {
          RawCaller caller = plain();
          caller.offer(review);
          return caller.response();
        };
    List<String> answers = new ArrayList<>();
    for (Future<String> answer : threads.invokeAll(Collections.nCopies(16, ask))) {
      answers.add(answer.get());
    }
    assertThat(answers)
        .anyMatch(answer -> answer.contains("JSONPatch"))
        .anyMatch(answer -> answer.contains("Retry-After"))
        .allMatch(answer -> answer.contains("JSONPatch") || answer.startsWith("HTTP/1.1 503"));
    assertThat(ask.call()).contains("JSONPatch");
  }

  private static String review(String padding) {
    String body =
        """
        {"apiVersion": "admission.k8s.io/v1", "kind": "AdmissionReview", "request": {
          "uid": "1", "kind": {"kind": "Pod"}, "operation": "CREATE", "namespace": "team",
          "object": {"spec": {}, "padding": %s}}}"""
            .formatted(padding);
    return post("/admission/mutate", body.length()) + body;
  }

  private static void assertRefused(RawCaller caller, int status, String words) throws IOException {
    assertThat(caller.response()).startsWith("HTTP/1.1 " + status).contains("{\"errors\":", words);
  }

  private static List<Integer> ports() {
    return List.of(moorgate.port(), moorgate.tlsPort(), moorgate.managementPort());
  }

  private RawCaller plain() throws IOException {
    return call(moorgate.port());
  }

  private RawCaller call(int port) throws IOException {
    return port == moorgate.tlsPort() ? tls("http/1.1") : remember(new Socket("localhost", port));
  }

  private RawCaller tls(String protocol) throws IOException {
    var roots = Pem.certificates(LocalFiles.readText(state.resolve("serving/ca.crt")));
    var socket =
        (SSLSocket)
            Certificates.trusting(roots)
                .getSocketFactory()
                .createSocket("localhost", moorgate.tlsPort());
    SSLParameters parameters = socket.getSSLParameters();
    parameters.setApplicationProtocols(new String[] {protocol});
    socket.setSSLParameters(parameters);
    return remember(socket);
  }

  private RawCaller remember(Socket socket) throws IOException {
    var caller = new RawCaller(socket);
    callers.add(caller);
    return caller;
  }
}
