package io.moorgate.testbed;

import java.nio.file.Path;
import java.util.Locale;

/** A real registry client, with a login file and an image store of its own. */
public final class Client {
  /** The programs. */
  public enum Kind {
    SKOPEO,
    PODMAN,
    CRANE
  }

  private static final String NO_TLS = "--tls-verify=false";

  private final Kind kind;
  private final Path home;

  /** A client that is not logged in. */
  public Client(Kind kind, Path work) {
    this.kind = kind;
    this.home = Disk.folder(work, "client");
    Disk.write(home.resolve("config.json"), "{\"auths\":{}}");
  }

  /** Logs in as a user of {@link Site#htpasswd}. */
  public Client as(String user, String host) {
    return as(user, Site.passwordOf(user), host);
  }

  public Client as(String user, String password, String host) {
    Program login = kind == Kind.CRANE ? program("auth", "login") : program("login", NO_TLS);
    login.with(host, "-u", user, "--password-stdin").input(password).succeeds();
    return this;
  }

  public static Program dockerLogin(Path work, String host, String user, String password) {
    return Program.of(
            "docker",
            "--config",
            Disk.folder(work, "docker"),
            "login",
            host,
            "-u",
            user,
            "--password-stdin")
        .input(password);
  }

  public Program push(Path archive, String name) {
    return switch (kind) {
      case SKOPEO ->
          program(
              "copy", "--dest-tls-verify=false", "docker-archive:" + archive, "docker://" + name);
      case CRANE -> program("push", "--insecure", archive, name);
      case PODMAN -> {
        String id = program("pull", "-q", "docker-archive:" + archive).succeeds().strip();
        yield program("push", NO_TLS, id, name);
      }
    };
  }

  /** Fetches the manifest and every blob, which each program checks against its digest. */
  public Program pull(String name) {
    Path target = Disk.folder(home, "pulled").resolve("image");
    return switch (kind) {
      case SKOPEO -> program("copy", "--src-tls-verify=false", "docker://" + name, "dir:" + target);
      case CRANE -> program("pull", "--insecure", name, target);
      case PODMAN -> {
        program("rmi", "--all", "--force").succeeds();
        yield program("pull", NO_TLS, name);
      }
    };
  }

  /** Lists the repositories, which skopeo cannot. */
  public Program catalog(String host) {
    return kind == Kind.CRANE
        ? program("catalog", "--insecure", host)
        : program("search", NO_TLS, host + "/");
  }

  /** podman cannot delete from a registry, so skopeo does it with podman's login. */
  public Program delete(String name) {
    if (kind == Kind.CRANE) {
      return program(
          "delete",
          "--insecure",
          program("digest", "--insecure", "--full-ref", name).succeeds().strip());
    }
    return withLogin(Program.of("skopeo", "delete", NO_TLS, "docker://" + name));
  }

  private Program program(Object... arguments) {
    Program program = Program.of(kind.name().toLowerCase(Locale.ROOT));
    if (kind == Kind.PODMAN) {
      program.with("--root", home.resolve("r"), "--storage-driver=vfs", "--events-backend=none");
      // podman refuses a run root of more than 50 characters.
      program.with(
          "--runroot", home.resolveSibling(Integer.toHexString(home.hashCode() & 0xFFFFF)));
    }
    return withLogin(program.with(arguments));
  }

  private Program withLogin(Program program) {
    return program
        .env("DOCKER_CONFIG", home)
        .env("REGISTRY_AUTH_FILE", home.resolve("config.json"));
  }
}
