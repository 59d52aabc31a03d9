package io.moorgate.registry;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import io.moorgate.identity.Credentials;
import io.moorgate.os.Programs;
import io.moorgate.text.Failure;
import io.moorgate.text.Json;
import io.moorgate.text.Quote;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;

/** Runs {@code docker-credential-NAME} programs, and remembers their answers. */
final class CredentialHelpers {
  private static final String NOT_FOUND = "credentials not found in native keychain";
  private static final int MAX_BYTES = 1 << 20;

  private final String searchPath;
  private final Map<List<String>, Optional<Credentials.Password>> answers =
      new ConcurrentHashMap<>();

  CredentialHelpers(String searchPath) {
    this.searchPath = searchPath;
  }

  /**
   * The login that a helper keeps under this key.
   *
   * @throws Failure if it is missing, or fails for any other cause than having none
   */
  Optional<Credentials.Password> ask(String helper, String key) {
    String program = "docker-credential-" + helper;
    try {
      return answers.computeIfAbsent(List.of(program, key), question -> run(program, key));
    } catch (Failure | IllegalArgumentException e) {
      throw Failure.of("cannot get the login from " + Quote.line(program), e);
    }
  }

  /** Has a helper keep a login under this key. */
  void store(String helper, String key, Credentials.Password login) {
    String program = "docker-credential-" + helper;
    try {
      Process process =
          new ProcessBuilder(find(program), "store")
              .redirectOutput(ProcessBuilder.Redirect.DISCARD)
              .redirectError(ProcessBuilder.Redirect.INHERIT)
              .start();
      tell(
          process,
          Json.object()
              .put("ServerURL", key)
              .put("Username", login.user())
              .put("Secret", login.password())
              .toString());
      if (process.waitFor() != 0) {
        throw new Failure("it failed");
      }
    } catch (Failure | IOException | InterruptedException e) {
      throw Failure.of("cannot store the login with " + Quote.line(program), e);
    }
  }

  private String find(String program) {
    return Programs.find(searchPath, program)
        .orElseThrow(() -> new Failure("it is not on the PATH"))
        .toString();
  }

  private Optional<Credentials.Password> run(String program, String key) {
    try {
      Process process =
          new ProcessBuilder(find(program), "get")
              .redirectError(ProcessBuilder.Redirect.DISCARD)
              .start();
      tell(process, key);
      byte[] answer;
      try (InputStream out = process.getInputStream()) {
        answer = out.readNBytes(MAX_BYTES);
      }
      if (process.waitFor() == 0) {
        return loginIn(Json.parse(answer));
      } else if (new String(answer, UTF_8).strip().equals(NOT_FOUND)) {
        return Optional.empty();
      }
      throw new Failure(
          "it failed; `echo %s | %s get` says why".formatted(Quote.shell(key), program));
    } catch (IOException | InterruptedException e) {
      throw new Failure(Failure.explain(e), e);
    }
  }

  private static void tell(Process process, String key) {
    try (OutputStream in = process.getOutputStream()) {
      in.write(key.getBytes(UTF_8));
    } catch (IOException e) {
      // A helper for one registry may answer and end without reading the question.
    }
  }

  private static Optional<Credentials.Password> loginIn(JsonNode answer) {
    String secret = LoginFile.field(answer, "Secret").asText("");
    return Credentials.of(LoginFile.field(answer, "Username").asText(""), secret)
            instanceof Credentials.Password login
        ? Optional.of(login)
        : Optional.empty();
  }
}
