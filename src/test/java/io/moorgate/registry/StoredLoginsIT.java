package io.moorgate.registry;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.moorgate.identity.Credentials;
import io.moorgate.oci.Form;
import io.moorgate.oci.Host;
import io.moorgate.oci.Repository;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Program;
import io.moorgate.testbed.Site;
import io.vertx.core.Vertx;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpServerRequest;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** skopeo, crane and Moorgate read the same files, and a realm says whose login each one brings. */
@Tag("e2e")
class StoredLoginsIT {
  private static final Map<String, String> FILES =
      Map.of(
          "docker", ".docker/config.json",
          "session", "run/containers/auth.json",
          "podman", ".config/containers/auth.json",
          "named", "named.json");

  private static Vertx vertx;
  private static String host;
  private static volatile String arrived;

  @TempDir Path home;
  private final Map<String, String> environment = new HashMap<>();

  /** The tools try TLS first, to which the JDK's server would not answer until they gave up. */
  @BeforeAll
  static void start() {
    vertx = Vertx.vertx();
    var listening =
        vertx
            .createHttpServer()
            .requestHandler(request -> request.body().onSuccess(body -> answer(request, body)))
            .listen(0, "127.0.0.1");
    host = "127.0.0.1:" + listening.toCompletionStage().toCompletableFuture().join().actualPort();
  }

  @BeforeEach
  void makeAHome() {
    environment.put("HOME", home.toString());
    environment.put("XDG_RUNTIME_DIR", home.resolve("run").toString());
    environment.put("PATH", home + ":" + System.getenv("PATH"));
    List.of("DOCKER_CONFIG", "DOCKER_AUTH_CONFIG", "REGISTRY_AUTH_FILE", "XDG_CONFIG_HOME")
        .forEach(name -> environment.put(name, ""));
    helper("kept", "echo '{\"Username\":\"kept\",\"Secret\":\"s\"}'");
    helper("token", "echo '{\"Username\":\"<token>\",\"Secret\":\"refresh\"}'");
    helper("empty", "echo credentials not found in native keychain; exit 1");
    helper("locked", "echo the keychain is locked; exit 1");
  }

  @AfterAll
  static void stop() {
    vertx.close();
  }

  /**
   * {@code (x)} is an entry with the login {@code x}. Where the tools differ, one of them is named.
   */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          skopeo crane | a:p | docker={'auths':{'HOST':(a:p)}}
          skopeo crane | a:p | session={'auths':{'HOST':(a:p)}}
          skopeo crane | a:p | podman={'auths':{'HOST':(a:p)}}
          skopeo crane | a:p | named={'auths':{'HOST':(a:p)}}; podman={'auths':{'HOST':(b:p)}}
          skopeo crane | a:p | session={'auths':{'HOST':(a:p)}}; podman={'auths':{'HOST/team':(b:p)}}
          skopeo       | b:p | docker={'auths':{'other.test':(a:p)}}; podman={'auths':{'HOST':(b:p)}}
          crane        | a:p | docker={'auths':{'HOST':(a:p)}}; session={'auths':{'HOST':(b:p)}}
          crane        | a:p | variable={'auths':{'HOST':(a:p)}}; docker={'auths':{'HOST':(b:p)}}
          skopeo crane | a:p | docker={'auths':{'HOST/team':(a:p)}}
          skopeo crane | b:p | docker={'auths':{'HOST':(a:p),'HOST/team/app':(b:p),'HOST/team':(c:p)}}
          skopeo       | c:p | docker={'auths':{'HOST':(a:p),'HOST/team':(c:p)}}
          skopeo crane | a:p | docker={'auths':{'HOST/tea':(b:p),'HOST/team/apple':(b:p),'HOST':(a:p)}}
          skopeo       | nobody | docker={'auths':{'HOST/other':(a:p)}}
          skopeo crane | a:p | docker={'auths':{'https://HOST/v1/':(a:p)}}
          skopeo crane | a:p | docker={'auths':{'https://HOST/artifactory/x':(a:p)}}
          skopeo crane | b:p | docker={'auths':{'http://HOST':(a:p),'HOST':(b:p)}}
          skopeo crane | nobody | docker={'auths':{'127.0.0.1':(a:p),'HOST':{}}}
          skopeo crane | é:p:q | docker={'Auths':{'HOST':(é:p:q)}}
          skopeo crane | a:p | docker={'auths':{'HOST':{'auth':'YT\\npw'}}}
          crane        | a:p | docker={'auths':{'HOST':{'auth':'','username':'a','password':'p'}}}
          skopeo crane | <token>:refresh | docker={'auths':{'HOST':{'auth':'YTo=','identitytoken':'refresh'}}}
          crane        | <token>:refresh | docker={'credHelpers':{'HOST':'token'}}
          skopeo crane | kept:s | docker={'credHelpers':{'HOST':'kept'},'auths':{'HOST':(a:p)}}
          crane        | kept:s | docker={'credsStore':'kept','auths':{'HOST':{}}}
          crane        | nobody | docker={'credHelpers':{'HOST':'empty'}}
          skopeo       | a:p | docker={'credsStore':'missing','auths':{'HOST':(a:p)}}
          """)
  void theLoginIsTheOneThatTheToolsBring(String tools, String expected, String files)
      throws IOException {
    store(files);

    for (String tool : tools.split(" ", -1)) {
      arrived = "no request";
      list(tool).succeeds();
      assertThat(arrived).as(tool).isEqualTo(expected.replace("<token>:", "refresh by "));
    }
    assertThat(ours().map(login -> login.user() + ":" + login.password()).orElse("nobody"))
        .isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          docker={'credHelpers':{'HOST':'locked'}}   | docker-credential-locked: it failed
          docker={'credHelpers':{'HOST':'missing'}}  | docker-credential-missing: it is not on the PATH
          docker={'auths':{'HOST':{'auth':'a:p'}}}   | is not USER:PASSWORD in base64
          docker={'auths':                           | config.json:1: this is not valid JSON
          """)
  void whatStopsTheToolsIsNamed(String files, String cause) throws IOException {
    store(files);

    list("skopeo").fails();
    list("crane").fails();
    assertThatThrownBy(this::ours).hasMessageContaining(cause);
  }

  @Test
  void theCommandBringsTheLoginOfItsRepository() throws IOException {
    store("podman={'auths':{'HOST':(a:p),'HOST/team':(b:p)}}");

    list("moorgate").succeeds();

    assertThat(arrived).isEqualTo("b:p");
  }

  private Optional<Credentials.Password> ours() {
    return new DockerLogins(environment)
        .at(Host.parse(host))
        .apply(Optional.of(new Repository("team/app")));
  }

  private Program list(String tool) {
    String name = host + "/team/app";
    Program program =
        switch (tool) {
          case "crane" -> Program.of("crane", "ls", name);
          case "skopeo" -> Program.of(tool, "list-tags", "--tls-verify=false", "docker://" + name);
          default ->
              Program.of(Site.PROGRAM, "image", "list", "team/app", "--registry", "http://" + host);
        };
    environment.forEach(program::env);
    return program;
  }

  private void store(String files) throws IOException {
    for (String file : files.split("; ", -1)) {
      String[] parts = file.split("=", 2);
      String json =
          Pattern.compile("\\((.*?)\\)")
              .matcher(parts[1].replace("HOST", host))
              .replaceAll(login -> "{'auth':'" + base64(login.group(1)) + "'}")
              .replace('\'', '"');
      if (parts[0].equals("variable")) {
        environment.put("DOCKER_AUTH_CONFIG", json);
        continue;
      }
      Path path = home.resolve(FILES.get(parts[0]));
      Files.createDirectories(path.getParent());
      Disk.write(path, json);
      if (parts[0].equals("named")) {
        environment.put("REGISTRY_AUTH_FILE", path.toString());
      }
    }
  }

  private static String base64(String text) {
    return Base64.getEncoder().encodeToString(text.getBytes(UTF_8));
  }

  private void helper(String name, String script) {
    Path file =
        Disk.write(
            home.resolve("docker-credential-" + name), "#!/bin/sh\ncat >/dev/null\n" + script);
    assertThat(file.toFile().setExecutable(true)).isTrue();
  }

  private static void answer(HttpServerRequest request, Buffer body) {
    List<String> headers = request.headers().getAll("Authorization");
    if (request.path().equals("/token")) {
      String password =
          Credentials.parse(headers) instanceof Credentials.Password login
              ? login.user() + ":" + login.password()
              : "nobody";
      Form form = Form.parse(body.toString());
      arrived = form.one("refresh_token").map(token -> "refresh by " + token).orElse(password);
      request.response().end("{\"token\":\"t\",\"access_token\":\"t\"}");
    } else if (headers.contains("Bearer t")) {
      request.response().end("{\"name\":\"team/app\",\"tags\":[]}");
    } else {
      request
          .response()
          .setStatusCode(401)
          .putHeader("WWW-Authenticate", "Bearer realm=\"http://" + host + "/token\",service=\"s\"")
          .end();
    }
  }
}
