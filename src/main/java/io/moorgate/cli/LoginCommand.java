package io.moorgate.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.moorgate.http.OutgoingHttp;
import io.moorgate.http.ProxySettings;
import io.moorgate.http.TimeLimits;
import io.moorgate.keys.Pem;
import io.moorgate.oci.Host;
import io.moorgate.os.LocalFiles;
import io.moorgate.os.Programs;
import io.moorgate.registry.BrowserLogin;
import io.moorgate.registry.LoginWriter;
import io.moorgate.registry.LoopbackReceiver;
import io.moorgate.text.Failure;
import io.moorgate.threads.Threads;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.URI;
import java.nio.file.Path;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Logs in with a browser. */
@Command(
    name = "login",
    description =
        "Sign in with a browser, and store a day's password for docker, podman, helm and crane.",
    footer = "moorgate login registry.example.com")
final class LoginCommand extends Subcommand {
  private static final TimeLimits LIMITS = TimeLimits.within(Duration.ofSeconds(30));
  private static final Duration PATIENCE = Duration.ofMinutes(15);

  @Parameters(paramLabel = "HOST", description = "The registry, as written in image names.")
  String registry;

  @Option(
      names = "--no-browser",
      description = "Print the address to open, and ask for the code that the page shows.")
  boolean noBrowser;

  @Option(
      names = "--ca-file",
      paramLabel = "FILE",
      description = "Trust these CAs for TLS, in place of the system's.")
  @Nullable Path caFile;

  @Override
  void run() {
    Host host =
        checked(
            () -> Host.parse(registry.replaceFirst("(?i)^https?://", "").replaceFirst("/$", "")));
    List<X509Certificate> roots =
        caFile == null ? List.of() : Pem.certificates(LocalFiles.readText(caFile));
    try (var http = new OutgoingHttp(new ProxySettings(terminal().environment()), roots, LIMITS)) {
      var login = new BrowserLogin(http, host, registry.matches("(?i)http://.*"));
      Function<String, String> finish = code -> store(host, login.redeem(code));
      out()
          .println(
              browser()
                  .map(program -> withBrowser(program, login, finish))
                  .orElseGet(() -> byPasting(login, finish)));
    }
  }

  private String store(Host host, BrowserLogin.Issued issued) {
    List<String> places = new LoginWriter(terminal().environment()).store(host, issued.login());
    return "logged in to %s as %s, until %s\nthe password is in %s"
        .formatted(host, issued.login().user(), issued.expires(), String.join(" and ", places));
  }

  /** A browser at the other end of an SSH connection could not come back to this machine. */
  private Optional<Path> browser() {
    Terminal terminal = terminal();
    boolean mac = System.getProperty("os.name").startsWith("Mac");
    boolean desktop =
        mac
            ? terminal.variable("SSH_CONNECTION").isEmpty()
            : Stream.of("DISPLAY", "WAYLAND_DISPLAY", "WSL_DISTRO_NAME")
                .anyMatch(name -> terminal.variable(name).isPresent());
    Stream<String> usual =
        !desktop ? Stream.empty() : mac ? Stream.of("open") : Stream.of("wslview", "xdg-open");
    return Stream.concat(terminal.variable("BROWSER").stream(), usual)
        .filter(name -> !noBrowser)
        .flatMap(
            name ->
                (name.startsWith("/")
                        ? Optional.of(Path.of(name))
                        : Programs.find(terminal.variable("PATH").orElse(""), name))
                    .stream())
        .findFirst();
  }

  private String withBrowser(Path program, BrowserLogin login, Function<String, String> finish) {
    try (var receiver = new LoopbackReceiver()) {
      URI address = login.address(receiver.port(), receiver.state());
      terminal()
          .err()
          .println(
              "Sign in with the browser that opens. If none does, open this on this machine:\n\n  "
                  + address
                  + "\n");
      Process opener =
          new ProcessBuilder(program.toString(), address.toString())
              .redirectOutput(ProcessBuilder.Redirect.DISCARD)
              .redirectError(ProcessBuilder.Redirect.DISCARD)
              .start();
      CompletableFuture<Optional<String>> outcome =
          Threads.supply(
              task -> Threads.daemons("loopback").newThread(task).start(),
              () -> Optional.of(receiver.receive(finish)));
      var unused =
          opener
              .onExit()
              .thenAccept(
                  ended -> {
                    if (ended.exitValue() != 0) {
                      outcome.complete(Optional.empty());
                    }
                  });
      return outcome
          .orTimeout(PATIENCE.toSeconds(), TimeUnit.SECONDS)
          .join()
          .orElseGet(() -> byPasting(login, finish));
    } catch (IOException cannotStart) {
      return byPasting(login, finish);
    } catch (CompletionException e) {
      throw new Failure(
          e.getCause() instanceof TimeoutException
              ? "nobody has signed in within 15 minutes"
              : Failure.explain(e),
          e);
    }
  }

  private String byPasting(BrowserLogin login, Function<String, String> finish) {
    terminal()
        .err()
        .println("Open this in a browser on any machine:\n\n  " + login.address() + "\n");
    terminal().err().append("Paste the code that the page shows: ").flush();
    try {
      String code = new BufferedReader(new InputStreamReader(terminal().in(), UTF_8)).readLine();
      if (code == null || code.isBlank()) {
        throw new Failure("no code was given");
      }
      return finish.apply(code.strip());
    } catch (IOException e) {
      throw Failure.of("cannot read standard input", e);
    }
  }
}
