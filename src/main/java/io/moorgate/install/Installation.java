package io.moorgate.install;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.moorgate.config.Config;
import io.moorgate.config.KubernetesNames;
import io.moorgate.oci.Host;
import io.moorgate.recipes.BootstrapImage;
import io.moorgate.recipes.YamlDocuments;
import io.moorgate.text.Json;
import io.moorgate.text.Template;
import io.moorgate.text.TextFile;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Everything that {@code moorgate install} prints. The same choices always give the same text.
 *
 * @param configFile the text of {@code config}
 * @param mutatingPolicies whether the cluster serves MutatingAdmissionPolicies
 */
public record Installation(
    String namespace,
    Platform platform,
    ServerWorkload server,
    TextFile configFile,
    Config config,
    Optional<RegistryWorkload> registry,
    MirrorWorkload mirror,
    Optional<Exposure> exposure,
    Optional<NodePorts> nodePorts,
    Production production,
    boolean mutatingPolicies,
    boolean serverless) {

  /** With the value {@code moorgate}, marks every object of an installation. */
  public static final String PART_OF = "app.kubernetes.io/part-of";

  public Installation {
    KubernetesNames.namespace(namespace);
    if (namespace.equals("default") || namespace.startsWith("kube-")) {
      throw new IllegalArgumentException("Moorgate needs a namespace of its own, not " + namespace);
    }
    if (serverless && !mutatingPolicies) {
      throw new IllegalArgumentException(
          "--serverless has no webhook, so it needs the admission policies");
    }
    if (serverless
        && registry.isPresent()
        && exposure.isPresent()
        && config.url().getHost().equals(config.host().name())) {
      throw new IllegalArgumentException(
          "with --serverless, `url` needs a host name other than the registry's");
    }
    if (serverless && !(config.mirrors().all().isEmpty() && config.images().allow().isEmpty())) {
      throw new IllegalArgumentException(
          "--serverless has no gate or webhook that is always there, which `mirrors` and `images.allow` need");
    }
    if (serverless && production.monitoring().isWanted()) {
      throw new IllegalArgumentException("--serverless has no port for Prometheus to scrape");
    }
    BootstrapImage.check(server.image(), config);
    BootstrapImage.check(server.nativeImage(), config);
    registry.ifPresent(given -> BootstrapImage.check(given.image(), config));
  }

  /**
   * The manifests. An apply that stops anywhere has guarded the config before it writes it, and
   * confined Moorgate before it gives it rights.
   */
  public String render() {
    Map<String, Object> values = values();
    List<ObjectNode> objects = new ArrayList<>(ManifestTemplates.load("namespace.yaml", values));
    objects.addAll(DefaultConfig.guard(namespace, mutatingPolicies));
    objects.addAll(ManifestTemplates.load("confine-policy.yaml", values));
    if (mutatingPolicies) {
      objects.addAll(ManifestTemplates.load("inject-policy.yaml", values));
    }
    objects.addAll(rbac());
    objects.addAll(ManifestTemplates.load("pull-secret-role.yaml", values));
    objects.addAll(ManifestTemplates.load("config.yaml", values));
    List<ObjectNode> resident = server.objects(namespace, platform);
    var moorgate = new PodTemplateSource(ManifestTemplates.find(resident, "Deployment"));
    PodTemplateSource shortLived = moorgate.running(server.nativeImage());
    if (serverless) {
      objects.addAll(KnativeWorkload.objects(this, shortLived));
    } else {
      objects.addAll(resident);
      objects.addAll(ManifestTemplates.load("webhooks.yaml", values));
    }
    registry.ifPresent(given -> objects.addAll(given.objects(this, shortLived)));
    objects.addAll(mirror.objects(this, moorgate));
    exposure.ifPresent(given -> addRoutes(given, objects));
    nodePorts.ifPresent(given -> objects.addAll(given.objects()));
    objects.addAll(production.objects(this));
    objects.forEach(production::applyTo);
    objects.forEach(this::claim);
    objects.forEach(GitOpsAnnotations::addTo);
    return YamlDocuments.write(objects);
  }

  private List<ObjectNode> rbac() {
    List<ObjectNode> objects = ManifestTemplates.load("rbac.yaml", Map.of());
    for (JsonNode rule : ManifestTemplates.find(objects, "ClusterRole").path("rules")) {
      if (rule.has("resourceNames") && Json.strings(rule.path("resources")).contains("secrets")) {
        ((ObjectNode) rule).putArray("resourceNames").add(config.pullSecrets().name());
      }
    }
    return objects;
  }

  private void addRoutes(Exposure chosen, List<ObjectNode> objects) {
    Host realm = Host.parse(config.url().getAuthority());
    if (!config.url().getPath().isEmpty()) {
      throw new IllegalArgumentException(
          "the routes cannot serve a `url` with a path; see --no-ingress");
    }
    List<Exposure.Target> targets = new ArrayList<>();
    config
        .mirrors()
        .all()
        .forEach(entry -> MirrorWorkload.targets(entry, config.host()).forEach(targets::add));
    if (registry.isPresent()) {
      targets.add(
          new Exposure.Target(
              config.host(), "/v2", false, RegistryWorkload.NAME, RegistryWorkload.PORT));
    }
    if (!serverless) {
      targets.add(new Exposure.Target(realm, "/token", true, "moorgate", 8080));
    }
    if (GkeIngress.serves(chosen.router(), platform)) {
      GkeIngress.annotate(objects, targets);
    }
    objects.addAll(chosen.objects(this, targets, serverless ? List.of(realm) : List.of()));
  }

  /** Labels an object, and moves it to the chosen namespace. */
  private void claim(ObjectNode object) {
    object.withObject("/metadata/labels").put(PART_OF, "moorgate");
    Stream.concat(Stream.of(object.path("metadata")), object.path("subjects").valueStream())
        .filter(place -> place.has("namespace"))
        .forEach(place -> ((ObjectNode) place).put("namespace", namespace));
  }

  /** What every template may use. */
  Map<String, Object> values() {
    Map<String, Object> values = new HashMap<>(InjectionValues.of(config.pullSecrets(), namespace));
    values.put("namespace", namespace);
    values.put("hostNetwork", server.hostNetwork());
    values.put("configText", Template.yaml(configFile.text()));
    return values;
  }
}
