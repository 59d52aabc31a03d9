package io.moorgate.migration;

import io.moorgate.config.YamlValue;
import io.moorgate.identity.Identity;
import io.moorgate.identity.PasswordHash;
import io.moorgate.keys.RegistryTokens;
import io.moorgate.oci.Host;
import io.moorgate.text.Durations;
import io.moorgate.text.Network;
import io.moorgate.text.TextFile;
import java.net.URI;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.yaml.snakeyaml.DumperOptions;
import org.yaml.snakeyaml.Yaml;

/**
 * What a config file of cesanta/docker_auth comes to.
 *
 * @param config the text of {@code moorgate.yaml}
 * @param omissions what is not carried over, and why
 */
public record DockerAuth(
    String config,
    Map<String, PasswordHash> users,
    Optional<KeyFiles> key,
    List<String> omissions) {

  /** The token key and its certificate, as the file names them. */
  public record KeyFiles(String key, String certificate) {}

  /** What docker_auth's file does not say about the registry. */
  public record Registry(
      Host host, Optional<URI> url, Optional<String> service, List<Network> trustedProxies) {
    public Registry(Host host, Optional<URI> url, Optional<String> service) {
      this(host, url, service, List.of());
    }
  }

  /**
   * Converts the file.
   *
   * @throws InvalidFile with every fault
   */
  public static DockerAuth convert(TextFile file, Registry registry) {
    return YamlValue.read(file, root -> read(root, registry));
  }

  private static DockerAuth read(YamlValue root, Registry registry) {
    Map<String, YamlValue> sections = root.entries();
    List<String> omissions = new ArrayList<>();
    sections.forEach(
        (name, section) -> {
          if (!Set.of("server", "token", "users", "acl").contains(name)) {
            omissions.add(section.origin() + ": only `users` and `acl` are read");
          }
        });
    Map<String, YamlValue> token = entries(sections, "token");
    Map<String, YamlValue> accounts = entries(sections, "users");
    Map<String, PasswordHash> users = users(accounts, omissions);
    boolean otherUsers = sections.keySet().stream().anyMatch(name -> name.matches(".*_authn?"));
    var labels = new UserLabels(accounts, users.keySet(), otherUsers);
    // Behind a proxy that is not trusted, every client has the proxy's address.
    boolean seesClients =
        text(entries(sections, "server"), "real_ip_header")
                .filter(name -> !name.isEmpty())
                .isEmpty()
            || !registry.trustedProxies.isEmpty();
    List<AclEntry> acl =
        Stream.ofNullable(sections.get("acl"))
            .flatMap(list -> list.items().stream())
            .flatMap(entry -> AclEntry.read(entry, registry.service, labels).stream())
            .map(
                entry ->
                    seesClients
                        ? entry
                        : entry.withoutAddresses(
                            "needs --trusted-proxies, as the file has real_ip_header"))
            .toList();

    Map<String, Object> settings = new LinkedHashMap<>();
    text(token, "issuer")
        .filter(RegistryTokens::isValidName)
        .ifPresentOrElse(
            issuer -> settings.put("issuer", issuer),
            () ->
                root.fault(
                    "token.issuer is required, in plain ASCII; is this a config of docker_auth?"));
    registry.service.ifPresent(service -> settings.put("service", service));
    lifetime(token, omissions).ifPresent(lifetime -> settings.put("lifetime", lifetime));

    Map<String, Object> config = new LinkedHashMap<>();
    config.put("host", registry.host.toString());
    registry.url.ifPresent(url -> config.put("url", url.toString()));
    config.put("token", settings);
    if (!registry.trustedProxies.isEmpty()) {
      config.put(
          "trustedProxies", registry.trustedProxies.stream().map(Network::toString).toList());
    }
    if (!labels.groups().isEmpty()) {
      config.put("groups", labels.groups());
    }
    // Written even when empty: with no such key, users may do everything.
    config.put("rules", AclRules.of(acl, admitsStrangers(accounts), omissions));
    return new DockerAuth(
        dump(config),
        users,
        keyFiles(token).or(() -> keyFiles(entries(sections, "server"))),
        omissions.stream().distinct().toList());
  }

  private static Map<String, PasswordHash> users(
      Map<String, YamlValue> accounts, List<String> omissions) {
    Map<String, PasswordHash> users = new LinkedHashMap<>();
    accounts.forEach(
        (name, account) -> {
          Optional<String> hash = text(account.entries(), "password");
          if (name.isEmpty() && hash.isEmpty()) {
            return;
          }
          try {
            // In place of ${account}, a slash at either end can turn a glob into a regex.
            if (!Identity.User.isValidName(name) || name.startsWith("/") || name.endsWith("/")) {
              throw new IllegalArgumentException("a name that cannot be used");
            }
            users.put(
                name,
                Bcrypt.parse(hash.orElseThrow(() -> new IllegalArgumentException("no password"))));
          } catch (IllegalArgumentException e) {
            omissions.add(account.origin() + ": the user has " + e.getMessage());
          }
        });
    return users;
  }

  /** A caller with no credentials is turned away unless there is the user {@code "": {}}. */
  private static boolean admitsStrangers(Map<String, YamlValue> accounts) {
    YamlValue nobody = accounts.get("");
    return nobody != null && nobody.isMapping() && text(nobody.entries(), "password").isEmpty();
  }

  private static Optional<String> lifetime(Map<String, YamlValue> token, List<String> omissions) {
    Optional<String> seconds = text(token, "expiration");
    try {
      return seconds
          .map(
              text ->
                  Durations.parse(
                      text + "s", RegistryTokens.MIN_LIFETIME, RegistryTokens.MAX_LIFETIME))
          .map(Durations::format);
    } catch (IllegalArgumentException e) {
      omissions.add("token.expiration: " + e.getMessage());
      return Optional.empty();
    }
  }

  private static Optional<KeyFiles> keyFiles(Map<String, YamlValue> section) {
    return text(section, "key")
        .flatMap(key -> text(section, "certificate").map(chain -> new KeyFiles(key, chain)));
  }

  private static String dump(Map<String, Object> config) {
    var options = new DumperOptions();
    options.setSplitLines(false);
    options.setNonPrintableStyle(DumperOptions.NonPrintableStyle.ESCAPE);
    return new Yaml(options).dump(config);
  }

  private static Map<String, YamlValue> entries(Map<String, YamlValue> parent, String key) {
    return Optional.ofNullable(parent.get(key)).map(YamlValue::entries).orElse(Map.of());
  }

  private static Optional<String> text(Map<String, YamlValue> parent, String key) {
    return Optional.ofNullable(parent.get(key)).flatMap(YamlValue::text);
  }
}
