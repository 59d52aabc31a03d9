package io.moorgate.cli;

import static java.util.Objects.requireNonNullElse;

import io.moorgate.config.Config;
import io.moorgate.config.KubernetesNames;
import io.moorgate.install.DefaultConfig;
import io.moorgate.install.Exposure;
import io.moorgate.install.Installation;
import io.moorgate.install.NodePorts;
import io.moorgate.install.Production;
import io.moorgate.install.RegistryWorkload;
import io.moorgate.install.RouterAdvice;
import io.moorgate.oci.Host;
import io.moorgate.oci.ImageReference;
import io.moorgate.os.LocalFiles;
import io.moorgate.text.InvalidFile;
import io.moorgate.text.Network;
import io.moorgate.text.TextFile;
import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Prints manifests. */
@Command(
    name = "install",
    description = "Print the manifests of Moorgate and a registry. Changes nothing.",
    footer = "moorgate install --host registry.example.com --image IMAGE | kubectl apply -f -")
final class InstallCommand extends Subcommand {
  @Option(
      names = "--host",
      paramLabel = "HOST",
      description = "The registry, as written in image names. --node-port needs none.")
  @Nullable Host host;

  @Option(names = "--image", paramLabel = "IMAGE", description = DefaultImage.HELP)
  @Nullable ImageReference image;

  @Option(
      names = "--native-image",
      paramLabel = "IMAGE",
      description =
          "The image for --serverless and the CronJobs (default: the native one beside a"
              + " release's image, or else --image).")
  @Nullable ImageReference nativeImage;

  @Option(
      names = {"-n", "--namespace"},
      paramLabel = "NS",
      description = "The namespace to create (MOORGATE_NAMESPACE; default: moorgate).")
  @Nullable String namespace;

  @Option(
      names = "--config",
      paramLabel = "FILE",
      description = "Your moorgate.yaml, to put in the ConfigMap.")
  @Nullable Path configFile;

  @Option(
      names = "--trusted-proxies",
      paramLabel = "CIDR",
      split = ",",
      description = "The addresses of your Ingress controller, whose X-Forwarded-For counts.")
  List<String> trustedProxies = new ArrayList<>();

  @Option(
      names = "--serverless",
      description = "Run as a Knative Service, with the realm at auth.HOST.")
  boolean serverless;

  @Option(
      names = "--secrets-only",
      description = "Only spread shared pull Secrets: no registry and no Ingress.")
  boolean secretsOnly;

  @Mixin ConsoleOptions console;
  @Mixin KubeVersionOptions cluster;
  @Mixin RegistryOptions registry;
  @Mixin MirrorOptions mirror;
  @Mixin ExposureOptions exposure;
  @Mixin ServerOptions server;
  @Mixin ProductionOptions production;

  @Override
  void run() {
    List<String> notes = new ArrayList<>();
    out().print(checked(() -> installation(notes::add).render()));
    if (image == null && !(serverless && nativeImage != null) && !DefaultImage.isPublished()) {
      notes.add(
          "no image is published; build one with `mvn package -Pimage` and name it with --image");
    }
    notes.forEach(terminal()::note);
  }

  private Installation installation(Consumer<String> notes) {
    if (exposure.nodePort && (serverless || secretsOnly || registry.none)) {
      throw wrongUsage(
          "--node-port does not go with --serverless, --secrets-only or --no-registry");
    }
    if ((console.on || console.off) && (configFile != null || secretsOnly)) {
      throw wrongUsage(
          "--console is for the default config of a registry; with --config, set `console` there");
    }
    TextFile file = configFile == null ? defaultConfig(false) : LocalFiles.readText(configFile);
    Config config = Config.parseStrictly(file);
    if (host != null && !host.equals(config.host())) {
      throw wrongUsage("--host is " + host + ", but " + file + " says " + config.host());
    }
    if (!trustedProxies.isEmpty()
        && !networks(config).equals(networks(Config.parse(defaultConfig(config.host(), false))))) {
      throw wrongUsage(
          "--trusted-proxies differs from `trustedProxies` in " + file + "; set it there");
    }
    if (secretsOnly && config.pullSecrets().credential()) {
      throw wrongUsage("--secrets-only needs `pullSecrets: {credential: false}` in " + file);
    }
    config.whyNoPodCanPull().ifPresent(notes);
    Optional<NodePorts> nodePorts =
        exposure.nodePort ? Optional.of(NodePorts.of(config)) : Optional.empty();
    nodePorts.map(NodePorts::warning).ifPresent(notes);
    Optional<RegistryWorkload> workload = registry.choice(secretsOnly);
    Optional<Exposure> routes = exposure.choice(secretsOnly);
    KubeVersionOptions.Traits traits =
        cluster.traits(terminal(), KubernetesNames.namespace(namespace()), serverless, notes);
    if (configFile == null && !secretsOnly && console.choice(traits.answer(), notes)) {
      file = defaultConfig(true);
      config = Config.parse(file);
    }
    routes.ifPresent(
        given -> RouterAdvice.on(given.router(), traits.traefikIsDefault()).forEach(notes));
    Production fitting = production.choice(exposure.nodePort);
    if (serverless) {
      fitting.pods().knativeAdvice().ifPresent(notes);
    }
    ImageReference resident = requireNonNullElse(image, DefaultImage.name());
    ImageReference quick = requireNonNullElse(nativeImage, DefaultImage.nativeBeside(resident));
    return new Installation(
        namespace(),
        traits.platform(),
        server.choice(resident, quick, traits.platform(), serverless),
        file,
        config,
        workload,
        mirror.choice(config, notes),
        routes,
        nodePorts,
        fitting,
        traits.mutatingPolicies(),
        serverless);
  }

  private TextFile defaultConfig(boolean withConsole) {
    if (exposure.nodePort) {
      return defaultConfig(requireNonNullElse(host, NodePorts.DEFAULT_HOST), withConsole);
    }
    if (host == null && !secretsOnly) {
      throw wrongUsage("--host is required; with no domain, give --node-port");
    }
    return defaultConfig(requireNonNullElse(host, Host.parse("registry.invalid")), withConsole);
  }

  private TextFile defaultConfig(Host name, boolean withConsole) {
    List<String> proxies = trustedProxies.stream().map(String::strip).toList();
    TextFile file =
        DefaultConfig.of(name, defaultUrl(name), proxies, namespace(), !secretsOnly, withConsole);
    try {
      Config.parse(file);
    } catch (InvalidFile e) {
      // The user wrote the options, and has never seen this file.
      throw wrongUsage(e.faults().get(0).cause());
    }
    return file;
  }

  /** Empty where the realm shares the registry's host. */
  private Optional<URI> defaultUrl(Host name) {
    if (exposure.nodePort) {
      return Optional.of(NodePorts.realmBeside(name));
    }
    return serverless ? Optional.of(Config.parseUrl("https://auth." + name)) : Optional.empty();
  }

  private static Set<Network> networks(Config config) {
    return Set.copyOf(config.trustedProxies().networks());
  }

  private String namespace() {
    return terminal().namespaceOr(namespace);
  }
}
