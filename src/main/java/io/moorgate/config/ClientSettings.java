package io.moorgate.config;

import static java.util.stream.Collectors.joining;

import io.moorgate.oci.Host;
import io.moorgate.text.Fault;
import io.moorgate.text.InvalidFile;
import io.moorgate.text.Template;
import io.moorgate.text.TextFile;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/**
 * The few keys of {@code moorgate.yaml} that a client needs. A service runs on through a bad edit,
 * so a mistake in some other key must not stop a transfer or an uninstall either.
 */
public final class ClientSettings {
  private final TextFile file;

  public ClientSettings(TextFile file) {
    this.file = file;
  }

  /** The only one that must be there. */
  public Host host() {
    return read("host", host -> host.required().as(Host::parse))
        .orElseThrow(() -> new InvalidFile(file.name(), 1, "host: is required"));
  }

  public Optional<URI> url() {
    return read("url", url -> url.as(Config::parseUrl));
  }

  /** As in {@link LoginSettings}. */
  public Optional<String> clientAccount() {
    return read("serviceAccounts", "client", KubernetesNames::qualified);
  }

  public String accountAudience() {
    return read("serviceAccounts", "audience", Function.identity())
        .orElseGet(() -> host().toString());
  }

  /** A config that names the same pull Secret, and is good for nothing but removing it. */
  public Config forRemoval() {
    String name =
        read("pullSecrets", "name", KubernetesNames::object)
            .orElse(PullSecretSettings.DEFAULT_NAME);
    String text = "{host: localhost, rules: [], pullSecrets: {name: " + Template.yaml(name) + "}}";
    return Config.parse(new TextFile(file.name(), text));
  }

  private <T> Optional<T> read(String section, String key, Function<String, T> parser) {
    return read(
        section, value -> Optional.ofNullable(value.entries().get(key)).flatMap(v -> v.as(parser)));
  }

  /** From the whole file or, if that is no YAML, from the key's own lines. */
  private <T> Optional<T> read(String key, Function<YamlValue, Optional<T>> reader) {
    Function<YamlValue, Optional<T>> inRoot =
        root -> Optional.ofNullable(root.entries().get(key)).flatMap(reader);
    List<Fault> faults = new ArrayList<>();
    return InvalidFile.collect(faults, () -> YamlValue.read(file, inRoot))
        .orElseGet(
            () -> {
              TextFile alone = linesOf(key);
              if (alone.text().isBlank() && file.text().contains(key)) {
                throw new InvalidFile(faults);
              }
              return YamlValue.read(alone, inRoot);
            });
  }

  /** The file with every other key's lines left blank, so that a fault keeps its line. */
  private TextFile linesOf(String key) {
    String text =
        Pattern.compile("(?m)^[^\\s#][^\\n]*+(?:\\n(?![^\\s#])[^\\n]*+)*+|[^\\n]++|\\n")
            .matcher(file.text())
            .results()
            .map(MatchResult::group)
            .map(block -> block.startsWith(key + ":") ? block : block.replaceAll("[^\\n]", ""))
            .collect(joining());
    return new TextFile(file.name(), text);
  }
}
