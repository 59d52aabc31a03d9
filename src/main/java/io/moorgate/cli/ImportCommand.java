package io.moorgate.cli;

import static java.util.Objects.requireNonNull;

import io.moorgate.migration.ConfigImport;
import io.moorgate.migration.DockerAuth;
import io.moorgate.oci.Host;
import io.moorgate.os.LocalFiles;
import io.moorgate.store.Store;
import io.moorgate.text.Failure;
import io.moorgate.text.Network;
import io.moorgate.text.Quote;
import java.net.URI;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Converts another token service's configuration. */
@Command(
    name = "import",
    description = "Convert the configuration of another token service.",
    footer = "moorgate import docker_auth auth_config.yml",
    subcommands = ImportCommand.FromDockerAuth.class)
final class ImportCommand {
  @Command(
      name = "docker_auth",
      description = "Convert the users, ACL and token key of docker_auth, never granting more.",
      footer = "moorgate import docker_auth auth_config.yml --host registry.example.com")
  static final class FromDockerAuth extends StoreCommand {
    @Parameters(paramLabel = "FILE", description = "Its config file.")
    Path file;

    @Option(
        names = "--host",
        paramLabel = "HOST",
        defaultValue = "localhost:5000",
        description = "The registry, as it is written in image names (default: ${DEFAULT-VALUE}).")
    Host host;

    @Option(
        names = "--service",
        paramLabel = "NAME",
        description = "The registry's auth.token.service (default: the host).")
    @Nullable String service;

    @Option(
        names = "--trusted-proxies",
        paramLabel = "CIDR",
        split = ",",
        description = "The proxies in front, whose X-Forwarded-For names the client for `ip`.")
    List<String> trustedProxies = new ArrayList<>();

    @Override
    void run(Store store) {
      Optional<URI> url =
          host.isLoopback() ? Optional.of(URI.create("http://localhost:8080")) : Optional.empty();
      List<Network> proxies = checked(() -> trustedProxies.stream().map(Network::parse).toList());
      DockerAuth source =
          DockerAuth.convert(
              LocalFiles.readText(file),
              new DockerAuth.Registry(host, url, Optional.ofNullable(service), proxies));
      var takeover = new ConfigImport(store, clock());
      List<String> others = takeover.configAndUsers(source);
      int count = source.users().size();
      out().println("imported the rules and " + count + (count == 1 ? " user" : " users"));
      source.omissions().forEach(this::omitted);
      try {
        takeover.key(source.key().orElseThrow(() -> new Failure("the file names none")), file);
        out().println("imported the token key and its certificate");
      } catch (Failure | InvalidPathException e) {
        omitted(
            "the token key: %s; the registry must trust what `moorgate keys ca` prints"
                .formatted(Quote.line(requireNonNull(e.getMessage()))));
      }
      if (!others.isEmpty()) {
        terminal()
            .note("the rules also apply to these users: " + Quote.line(String.join(", ", others)));
      }
      if (service == null) {
        terminal()
            .note("token.service is " + host + "; it must equal the registry's auth.token.service");
      }
    }

    private void omitted(String what) {
      terminal().err().println("not carried: " + what);
    }
  }
}
