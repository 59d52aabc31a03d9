package io.moorgate.install;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.moorgate.oci.ImageReference;
import io.moorgate.recipes.RegistryConfig;
import io.moorgate.text.Address;
import io.moorgate.text.Quote;
import io.moorgate.text.Template;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * The registry to install.
 *
 * @param gcSchedule when to collect garbage, in cron's notation
 */
public record RegistryWorkload(
    ImageReference image,
    RegistryStorage storage,
    Resources resources,
    Optional<String> gcSchedule) {
  /** Its Deployment and its Service. */
  public static final String NAME = "moorgate-registry";

  public static final int PORT = 5000;

  private static final String FIELD = "[\\w*?/,-]{1,64}";

  public RegistryWorkload {
    gcSchedule
        .filter(
            text ->
                !text.matches("@(hourly|daily|weekly|monthly)|" + FIELD + "( " + FIELD + "){4}"))
        .ifPresent(
            text -> {
              throw new IllegalArgumentException(
                  Quote.of(text) + " is not a schedule such as \"0 3 * * 0\"");
            });
  }

  /** Its objects. They run with the same restrictions as Moorgate. */
  List<ObjectNode> objects(Installation installation, PodTemplateSource moorgate) {
    String config =
        new RegistryConfig(
                new Address("[::]", PORT), storage.backend(), Optional.of("/etc/moorgate/ca.crt"))
            .render(installation.config());
    Map<String, Object> values = new HashMap<>(installation.values());
    values.put("registryImage", image);
    values.put("registryConfig", Template.yaml(config));
    values.put("registryConfigDigest", ManifestTemplates.digest(config));
    values.putAll(storage.values());
    values.put("assignedUsers", installation.platform().assignsUsers());
    values.put("securityContext", moorgate.container().path("securityContext"));
    List<ObjectNode> objects = new ArrayList<>(ManifestTemplates.load("registry.yaml", values));
    var registry = new PodTemplateSource(ManifestTemplates.find(objects, "Deployment"));
    resources.applyTo(registry.container());
    if (gcSchedule.isPresent()) {
      values.put("gcSchedule", Template.yaml(gcSchedule.get()));
      values.put("collectorImage", moorgate.container().path("image").asText());
      List<ObjectNode> collection = ManifestTemplates.load("garbage-collection.yaml", values);
      ObjectNode pod = PodTemplateSource.podOfJob(ManifestTemplates.find(collection, "CronJob"));
      moorgate.lendSidecarTo(pod);
      registry.lendTo(pod);
      objects.addAll(collection);
    }
    return objects;
  }
}
