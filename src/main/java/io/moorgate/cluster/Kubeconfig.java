package io.moorgate.cluster;

import com.fasterxml.jackson.databind.JsonNode;
import io.moorgate.os.LocalFiles;
import io.moorgate.text.Failure;
import io.moorgate.text.Json;
import io.moorgate.text.Quote;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The kubeconfig files, merged as kubectl merges them: the first to define a name wins. fabric8's
 * reader passes over fields that decide who one is, such as {@code as} and {@code tokenFile}.
 */
final class Kubeconfig {
  /** A context, with the entries that it names. */
  record Context(
      String name,
      Optional<String> namespace,
      KubeconfigEntry cluster,
      KubeconfigEntry user,
      List<Path> files) {}

  private final Map<Path, JsonNode> files = new LinkedHashMap<>();

  Kubeconfig(Map<String, String> environment) {
    String listed = environment.getOrDefault("KUBECONFIG", "");
    String home = environment.getOrDefault("HOME", System.getProperty("user.home"));
    Stream<Path> wanted =
        listed.isEmpty()
            ? Stream.of(Path.of(home, ".kube", "config"))
            : Stream.of(listed.split(File.pathSeparator)).filter(n -> !n.isEmpty()).map(Path::of);
    try {
      wanted
          .distinct()
          .filter(Files::exists)
          .forEach(file -> files.put(file, YamlTree.parse(LocalFiles.readText(file))));
    } catch (Failure e) {
      throw Failure.of("cannot read the kubeconfig", e);
    }
  }

  /** The named context, or else the current one, if there is one. */
  Optional<Context> context(Optional<String> named) {
    return named.filter(name -> !name.isEmpty()).or(this::currentContext).map(this::require);
  }

  private Optional<String> currentContext() {
    return files.values().stream()
        .map(file -> file.path("current-context").asText(""))
        .filter(name -> !name.isEmpty())
        .findFirst();
  }

  private Context require(String name) {
    KubeconfigEntry context =
        find("context", name)
            .orElseThrow(() -> new Failure("the kubeconfig has no context " + Quote.of(name)));
    String cluster = context.text("cluster").orElse("");
    return new Context(
        name,
        context.text("namespace"),
        find("cluster", cluster)
            .orElseThrow(() -> context.refusal("cluster", "none is called " + Quote.of(cluster))),
        find("user", context.text("user").orElse(""))
            .orElseGet(() -> new KubeconfigEntry(context.file(), "no user", Json.object())),
        List.copyOf(files.keySet()));
  }

  private Optional<KubeconfigEntry> find(String kind, String name) {
    for (Map.Entry<Path, JsonNode> file : files.entrySet()) {
      List<JsonNode> found =
          file.getValue()
              .path(kind + "s")
              .valueStream()
              .filter(item -> item.path("name").asText("").equals(name))
              .toList();
      if (!found.isEmpty()) {
        String title = "the " + kind + " " + Quote.of(name);
        var entry = new KubeconfigEntry(file.getKey(), title, found.get(0).path(kind));
        if (found.size() > 1) {
          throw entry.refusal("name", "it is there twice");
        }
        return Optional.of(entry);
      }
    }
    return Optional.empty();
  }
}
