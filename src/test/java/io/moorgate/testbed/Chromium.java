package io.moorgate.testbed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.moorgate.text.Json;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;

/** A real browser with a profile of its own, driven through WebDriver. */
public final class Chromium implements AutoCloseable {
  public static final String ENTER = "\uE007";
  public static final String TAB = "\uE004";

  private final Daemon driver;
  private final String session;

  public Chromium(Path work) {
    int port = Ports.free();
    driver = Program.of("chromedriver", "--port=" + port).start("chromedriver").awaitPort(port);
    List<String> flags =
        new ArrayList<>(
            List.of(
                "--headless",
                "--disable-gpu",
                "--hide-scrollbars",
                "--disable-quic",
                "--no-first-run",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1",
                "--user-data-dir=" + Disk.folder(work, "profile")));
    if (System.getProperty("user.name").equals("root")) {
      flags.add("--no-sandbox");
    }
    ObjectNode request = Json.object();
    ObjectNode wishes =
        request.withObject("/capabilities/alwaysMatch").put("acceptInsecureCerts", true);
    wishes.putObject("timeouts").put("implicit", 30_000);
    wishes.putObject("goog:loggingPrefs").put("browser", "ALL");
    wishes
        .putObject("goog:chromeOptions")
        .put("binary", Program.locate("chromium").toString())
        .set("args", Json.array(flags));
    String sessions = "http://localhost:" + port + "/session";
    session =
        sessions
            + "/"
            + value(Http.PLAIN.send("POST", sessions, request.toString()))
                .required("sessionId")
                .asText();
    display(1100, 720, false);
  }

  public Chromium open(String url) {
    post("/url", Json.object().put("url", url));
    return this;
  }

  public Chromium click(String selector) {
    post(element(selector) + "/click", Json.object());
    return this;
  }

  public Chromium type(String selector, String keys) {
    post(element(selector) + "/value", Json.object().put("text", keys));
    return this;
  }

  /** Presses keys wherever the focus is. */
  public Chromium press(String keys) {
    ObjectNode request = Json.object();
    ArrayNode strokes =
        request
            .putArray("actions")
            .addObject()
            .put("type", "key")
            .put("id", "keyboard")
            .putArray("actions");
    keys.chars()
        .mapToObj(Character::toString)
        .forEach(
            key ->
                List.of("keyDown", "keyUp")
                    .forEach(move -> strokes.addObject().put("type", move).put("value", key)));
    post("/actions", request);
    return this;
  }

  public String text(String selector) {
    return value(Http.PLAIN.get(session + element(selector) + "/text")).asText();
  }

  /** Waits until the page shows this, and gives all that it shows. */
  public String awaitText(String text) {
    return await()
        .atMost(Duration.ofSeconds(60))
        .ignoreExceptionsInstanceOf(AssertionError.class)
        .until(() -> text("body"), shown -> shown.contains(text));
  }

  /** Runs the body of a function in the page, and waits for its promise. */
  public JsonNode run(String script) {
    ObjectNode request = Json.object().put("script", script);
    request.putArray("args");
    return post("/execute/sync", request);
  }

  /** What pages have written to the console since the last call, refusals by their policy too. */
  public List<String> complaints() {
    return post("/se/log", Json.object().put("type", "browser")).findValuesAsText("message");
  }

  public void forgetCookies() {
    devTools("Network.clearBrowserCookies", Json.object());
  }

  public void display(int width, int height, boolean dark) {
    devTools(
        "Emulation.setDeviceMetricsOverride",
        Json.object()
            .put("width", width)
            .put("height", height)
            .put("deviceScaleFactor", 1)
            .put("mobile", false));
    ObjectNode media = Json.object();
    media
        .putArray("features")
        .addObject()
        .put("name", "prefers-color-scheme")
        .put("value", dark ? "dark" : "light");
    devTools("Emulation.setEmulatedMedia", media);
  }

  public void screenshot(Path file) {
    JsonNode image =
        devTools("Page.captureScreenshot", Json.object().put("captureBeyondViewport", true));
    Disk.write(file, Base64.getDecoder().decode(image.required("data").asText()));
  }

  private JsonNode devTools(String command, ObjectNode parameters) {
    return post("/goog/cdp/execute", Json.object().put("cmd", command).set("params", parameters));
  }

  private String element(String selector) {
    return "/element/"
        + post("/element", Json.object().put("using", "css selector").put("value", selector))
            .elements()
            .next()
            .asText();
  }

  private JsonNode post(String path, JsonNode body) {
    return value(Http.PLAIN.send("POST", session + path, body.toString()));
  }

  private static JsonNode value(HttpResponse<String> response) {
    JsonNode value = Http.json(response).path("value");
    assertThat(response.statusCode()).as(value.path("message").asText()).isEqualTo(200);
    return value;
  }

  @Override
  public void close() {
    Http.PLAIN.send("DELETE", session, "");
    driver.close();
  }
}
