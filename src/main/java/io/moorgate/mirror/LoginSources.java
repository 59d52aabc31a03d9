package io.moorgate.mirror;

import io.moorgate.config.Mirror;
import io.moorgate.identity.Credentials;
import io.moorgate.oci.Host;
import io.moorgate.os.LocalFiles;
import io.moorgate.registry.DockerLogins;
import io.moorgate.text.PasswordText;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;

/**
 * Where the upstreams' logins are looked for, in this order: a folder, the environment, and what
 * Docker has stored or gets from a credential helper.
 *
 * @param folder holds {@code PREFIX.username} and {@code PREFIX.password}, as a mounted Secret does
 */
public record LoginSources(Optional<Path> folder, Map<String, String> environment) {
  Optional<UpstreamLogins.Login> inFiles(Mirror mirror) {
    return folder
        .map(home -> home.resolve(mirror.prefix() + ".username"))
        .filter(Files::exists)
        .map(
            user ->
                new UpstreamLogins.Login(
                    new Credentials.Password(
                        read(user).strip(),
                        read(user.resolveSibling(mirror.prefix() + ".password"))),
                    user.toString()))
        .filter(login -> !login.password().user().isEmpty());
  }

  private static String read(Path file) {
    return PasswordText.of(LocalFiles.readText(file));
  }

  Optional<UpstreamLogins.Login> inEnvironment(Mirror mirror) {
    String variable = mirror.loginVariable() + "_USERNAME";
    String password = environment.getOrDefault(mirror.loginVariable() + "_PASSWORD", "");
    return Optional.ofNullable(environment.get(variable))
        .filter(user -> !user.isEmpty())
        .map(user -> new UpstreamLogins.Login(new Credentials.Password(user, password), variable));
  }

  /** It is the login for the host of {@code url}, since that is where it goes. */
  Optional<UpstreamLogins.Login> ofDocker(Mirror mirror) {
    return new DockerLogins(environment)
        .find(Host.parse(mirror.url().getRawAuthority()))
        .map(password -> new UpstreamLogins.Login(password, "Docker's stored logins"));
  }

  @Override
  public String toString() {
    return "the logins in " + folder;
  }
}
