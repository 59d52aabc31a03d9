package io.moorgate.registry;

import io.moorgate.identity.Credentials;
import io.moorgate.oci.Host;
import io.moorgate.oci.Repository;
import io.moorgate.os.LocalFiles;
import io.moorgate.text.TextFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** The logins that docker, podman and crane have stored. */
public record DockerLogins(Map<String, String> environment) {
  /** By Docker's convention, the password of this user is an OAuth refresh token. */
  public static final String IDENTITY_TOKEN_USER = "<token>";

  private static final String PODMAN_FILE = "containers/auth.json";

  /** The login for a whole registry. */
  public Optional<Credentials.Password> find(Host host) {
    return at(host).apply(Optional.empty());
  }

  /**
   * The login for each repository of a registry. However many are asked for, a helper runs once.
   */
  public Function<Optional<Repository>, Optional<Credentials.Password>> at(Host host) {
    var helpers = new CredentialHelpers(variable("PATH").orElse(""));
    return repository ->
        sources()
            .flatMap(source -> new LoginFile(source.get(), helpers).find(host, repository).stream())
            .findFirst();
  }

  /** Docker's come before podman's, as in crane, unless a variable names a file. */
  private Stream<Supplier<TextFile>> sources() {
    return Stream.of(
            variable("REGISTRY_AUTH_FILE").map(Path::of).flatMap(DockerLogins::file),
            variable("DOCKER_AUTH_CONFIG")
                .<Supplier<TextFile>>map(json -> () -> new TextFile("DOCKER_AUTH_CONFIG", json)),
            file(dockerFile()),
            podmanFileOfSession().flatMap(DockerLogins::file),
            file(configFolder().resolve(PODMAN_FILE)))
        .flatMap(Optional::stream);
  }

  Path dockerFile() {
    return folder("DOCKER_CONFIG", () -> home().resolve(".docker")).resolve("config.json");
  }

  /** The one that podman reads first. With no session, only root has a folder in /run. */
  Path podmanFile() {
    return variable("REGISTRY_AUTH_FILE")
        .map(Path::of)
        .or(() -> variable("DOCKER_CONFIG").map(any -> dockerFile()))
        .or(
            () ->
                podmanFileOfSession()
                    .filter(file -> variable("XDG_RUNTIME_DIR").isPresent() || Files.exists(file)))
        .orElseGet(() -> configFolder().resolve(PODMAN_FILE));
  }

  Path helmFile() {
    boolean mac = System.getProperty("os.name").startsWith("Mac");
    Path settings =
        mac
            ? folder("XDG_CONFIG_HOME", () -> home().resolve("Library/Preferences"))
            : configFolder();
    return folder(
        "HELM_REGISTRY_CONFIG",
        () ->
            folder("HELM_CONFIG_HOME", () -> settings.resolve("helm"))
                .resolve("registry/config.json"));
  }

  private Path home() {
    return folder("HOME", () -> Path.of(System.getProperty("user.home")));
  }

  private Path configFolder() {
    return folder("XDG_CONFIG_HOME", () -> home().resolve(".config"));
  }

  private Optional<Path> podmanFileOfSession() {
    return variable("XDG_RUNTIME_DIR")
        .map(folder -> Path.of(folder, PODMAN_FILE))
        .or(DockerLogins::podmanFileWithNoSession);
  }

  /** Where {@code sudo podman login} writes. */
  private static Optional<Path> podmanFileWithNoSession() {
    try {
      Object user = Files.getAttribute(Path.of("/proc/self"), "unix:uid");
      return Optional.of(Path.of("/run/containers", user.toString(), "auth.json"));
    } catch (IOException | UnsupportedOperationException notLinux) {
      return Optional.empty();
    }
  }

  private static Optional<Supplier<TextFile>> file(Path path) {
    return Files.isRegularFile(path)
        ? Optional.of(() -> LocalFiles.readText(path))
        : Optional.empty();
  }

  private Path folder(String variable, Supplier<Path> otherwise) {
    return variable(variable).map(Path::of).orElseGet(otherwise);
  }

  Optional<String> variable(String name) {
    return Optional.ofNullable(environment.get(name)).filter(value -> !value.isEmpty());
  }
}
