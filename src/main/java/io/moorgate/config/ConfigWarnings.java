package io.moorgate.config;

import io.moorgate.oci.Host;
import io.moorgate.text.Fault;
import io.moorgate.text.InvalidFile;
import io.moorgate.text.TextFile;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * What is valid in a config and cannot be what was meant. Whatever someone might do on purpose is
 * left alone, so that {@code check --strict} can guard a pipeline.
 */
public final class ConfigWarnings {
  private ConfigWarnings() {}

  /**
   * The warnings, by line.
   *
   * @param file parses to {@code config}
   * @param localUsers none, if they are kept somewhere else
   */
  public static List<Fault> of(TextFile file, Config config, Set<String> localUsers) {
    List<Fault> warnings = new ArrayList<>();
    InvalidFile.collect(
        warnings,
        () ->
            YamlValue.read(
                file,
                root -> {
                  Map<String, YamlValue> keys = root.entries();
                  Optional.ofNullable(keys.get("url")).ifPresent(url -> checkUrl(url, config));
                  Optional.ofNullable(keys.get("signIn"))
                      .filter(any -> !keys.containsKey("rules"))
                      .filter(
                          any ->
                              config
                                  .logins()
                                  .signIn()
                                  .filter(open -> open.provider().when().isEmpty())
                                  .isPresent())
                      .ifPresent(
                          signIn ->
                              signIn.fault(
                                  "everyone at the provider may push and delete everything; add `rules` or a `when`"));
                  var subjects = new SubjectWarnings(config, localUsers, keys.get("groups"));
                  subjects.checkMembers();
                  Optional.ofNullable(keys.get("rules"))
                      .ifPresent(rules -> RuleWarnings.checkAll(rules, config, subjects));
                  return config;
                }));
    return warnings;
  }

  private static void checkUrl(YamlValue url, Config config) {
    String path = config.url().getRawPath();
    if (path.endsWith("/token") || path.endsWith("/v2")) {
      url.fault(
          "clients would be sent to %s; leave out the %s"
              .formatted(config.realm(), path.substring(path.lastIndexOf('/'))));
    }
    if (Host.parse(config.url().getRawAuthority()).isLoopback() && !config.host().isLoopback()) {
      url.fault("clients of " + config.host() + " would look for the realm on their own machine");
    }
  }
}
