package io.moorgate.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.moorgate.keys.CertifiedKey;
import io.moorgate.text.Failure;
import io.moorgate.text.Json;
import io.moorgate.text.Quote;
import io.moorgate.text.TextFile;
import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.format.DateTimeParseException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** A kubeconfig's {@code exec}: a program that prints an ExecCredential. No shell comes between. */
record ExecPlugin(KubeconfigEntry exec, KubeconfigEntry cluster) {
  private static final String GROUP = "client.authentication.k8s.io/";

  ApiServerCredential run() {
    String version = exec.text("apiVersion").orElse("");
    if (!version.equals(GROUP + "v1") && !version.equals(GROUP + "v1beta1")) {
      throw exec.refusal("apiVersion", "it must be " + GROUP + "v1 or v1beta1");
    }
    byte[] output = outputOf(start(version));
    JsonNode answer =
        exec.using("command", () -> YamlTree.parse(TextFile.decode("its output", output)));
    var printed = new KubeconfigEntry(exec.file(), exec.title() + ": the ExecCredential", answer);
    if (!printed.text("apiVersion").orElse("").equals(version)) {
      throw printed.refusal("apiVersion", "it is not " + version);
    }
    if (!printed.text("kind").orElse("ExecCredential").equals("ExecCredential")) {
      throw printed.refusal("kind", "it is not ExecCredential");
    }
    return credentialIn(printed.child("status"));
  }

  private Process start(String version) {
    String command = exec.text("command").orElseThrow(() -> exec.refusal("command", "it is empty"));
    List<String> words = new ArrayList<>(exec.texts("args"));
    words.add(0, command.contains("/") ? exec.path("command").orElseThrow().toString() : command);
    boolean interactive = isInteractive();
    // Plugins warn there, and tell people where to sign in.
    var program = new ProcessBuilder(words).redirectError(Redirect.INHERIT);
    program.redirectInput(interactive ? Redirect.INHERIT : Redirect.PIPE);
    for (JsonNode item : exec.fields().path("env")) {
      var variable = new KubeconfigEntry(exec.file(), exec.title() + ": env", item);
      String name =
          variable
              .text("name")
              .filter(given -> !given.contains("="))
              .orElseThrow(() -> variable.refusal("name", "it is empty or holds a ="));
      program.environment().put(name, variable.text("value").orElse(""));
    }
    program.environment().put("KUBERNETES_EXEC_INFO", question(version, interactive));
    try {
      return program.start();
    } catch (IOException e) {
      String hint = exec.text("installHint").map(text -> "; " + oneLine(text)).orElse("");
      throw exec.refusal("command", "cannot run " + Quote.of(command) + hint);
    }
  }

  private static String oneLine(String text) {
    return Quote.line(text.strip().replaceAll("\\s+", " "));
  }

  private byte[] outputOf(Process process) {
    try (var out = process.getInputStream()) {
      process.getOutputStream().close();
      byte[] output = out.readNBytes(TextFile.MAX_BYTES + 1);
      if (output.length <= TextFile.MAX_BYTES && process.waitFor() != 0) {
        throw exec.refusal("command", "it ended with the exit code " + process.exitValue());
      }
      return output;
    } catch (IOException | InterruptedException e) {
      throw exec.refusal("command", Failure.explain(e));
    } finally {
      process.destroy();
    }
  }

  private boolean isInteractive() {
    String mode = exec.text("interactiveMode").orElse("IfAvailable");
    if (!List.of("Never", "IfAvailable", "Always").contains(mode)) {
      throw exec.refusal("interactiveMode", "it must be Never, IfAvailable or Always");
    }
    boolean interactive = !mode.equals("Never") && inputIsTerminal();
    if (mode.equals("Always") && !interactive) {
      throw exec.refusal("interactiveMode", "it is Always, and standard input is no terminal");
    }
    return interactive;
  }

  /** Java has a console only if the output is a terminal too, which it is not in a pipeline. */
  @SuppressWarnings("SystemConsoleNull")
  private static boolean inputIsTerminal() {
    try {
      return Files.readSymbolicLink(Path.of("/proc/self/fd/0"))
          .toString()
          .matches("/dev/(pts/|tty|console).*");
    } catch (IOException e) {
      return System.console() != null;
    }
  }

  private String question(String version, boolean interactive) {
    ObjectNode question = Json.object().put("kind", "ExecCredential").put("apiVersion", version);
    ObjectNode spec = question.putObject("spec").put("interactive", interactive);
    if (exec.flag("provideClusterInfo")) {
      describeCluster(spec.putObject("cluster"));
    }
    return question.toString();
  }

  private void describeCluster(ObjectNode to) {
    Stream.of("server", "tls-server-name", "proxy-url")
        .forEach(field -> cluster.text(field).ifPresent(value -> to.put(field, value)));
    Stream.of("insecure-skip-tls-verify", "disable-compression")
        .filter(cluster::flag)
        .forEach(field -> to.put(field, true));
    cluster
        .content("certificate-authority")
        .ifPresent(pem -> to.put("certificate-authority-data", pem.text().getBytes(UTF_8)));
    to.putNull("config");
    for (JsonNode extension : cluster.fields().path("extensions")) {
      if (extension.path("name").asText().equals(GROUP + "exec")) {
        to.set("config", extension.get("extension"));
      }
    }
  }

  private static ApiServerCredential credentialIn(KubeconfigEntry status) {
    Optional<String> token = status.text("token");
    Optional<CertifiedKey> certificate = Optional.empty();
    if (status.has("clientCertificateData") || status.has("clientKeyData")) {
      TextFile chain = pem(status, "clientCertificateData");
      TextFile key = pem(status, "clientKeyData");
      certificate =
          Optional.of(status.using("clientCertificateData", () -> CertifiedKey.parse(key, chain)));
    } else if (token.isEmpty()) {
      throw status.refusal("token", "there is neither a token nor a certificate");
    }
    try {
      Instant expires =
          status
              .text("expirationTimestamp")
              .map(time -> OffsetDateTime.parse(time).toInstant())
              .orElse(Instant.MAX);
      return new ApiServerCredential(token.map(value -> "Bearer " + value), certificate, expires);
    } catch (DateTimeParseException e) {
      throw status.refusal("expirationTimestamp", "it is not a time as in RFC 3339");
    }
  }

  private static TextFile pem(KubeconfigEntry status, String field) {
    return new TextFile(
        field,
        status
            .text(field)
            .orElseThrow(() -> status.refusal(field, "a certificate and its key go together")));
  }
}
