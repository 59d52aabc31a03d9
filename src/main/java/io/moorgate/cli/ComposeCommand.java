package io.moorgate.cli;

import static java.util.Objects.requireNonNullElse;

import io.moorgate.config.Config;
import io.moorgate.oci.Host;
import io.moorgate.oci.ImageReference;
import io.moorgate.os.LocalFiles;
import io.moorgate.recipes.ComposeFile;
import io.moorgate.recipes.ProxyConfig;
import io.moorgate.text.TextFile;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Prints a Compose file. */
@Command(
    name = "compose",
    description = "For Docker Compose: Moorgate, a registry and nginx in one file.",
    footer = "moorgate config compose > compose.yaml && docker compose up -d")
final class ComposeCommand extends Subcommand {
  @Option(
      names = "--host",
      paramLabel = "HOST",
      description = "The registry, as written in image names (default: localhost:5000).")
  @Nullable Host host;

  @Option(
      names = "--config",
      paramLabel = "FILE",
      description = "Your moorgate.yaml, in place of --host.")
  @Nullable Path configFile;

  @Option(names = "--image", paramLabel = "IMAGE", description = DefaultImage.HELP)
  ImageReference image = DefaultImage.name();

  @Option(
      names = "--registry-image",
      paramLabel = "IMAGE",
      description = "Distribution 3 (default: docker.io/library/registry:3).")
  ImageReference registryImage = RegistryOptions.OFFICIAL;

  @Option(
      names = "--console",
      description = "Give the default config the console and the filtered catalog.")
  boolean console;

  @Mixin TlsOptions tls;

  @Override
  void run() {
    out().print(checked(() -> compose().render()));
  }

  private ComposeFile compose() {
    Optional<ProxyConfig.Tls> files = tls.choice();
    if (configFile != null) {
      IdleOptions.refuse("give only one of --host and --config", host);
      if (console) {
        throw wrongUsage("--console is for the default config; with --config, set `console` there");
      }
    }
    TextFile file =
        configFile != null
            ? LocalFiles.readText(configFile)
            : ComposeFile.defaultConfig(
                requireNonNullElse(host, Host.parse("localhost:5000")), files.isPresent(), console);
    return new ComposeFile(image, registryImage, file, Config.parseStrictly(file), files);
  }
}
