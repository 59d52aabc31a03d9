package io.moorgate.recipes;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.moorgate.config.Config;
import io.moorgate.config.Mirror;
import io.moorgate.oci.Host;
import io.moorgate.oci.ImageReference;
import io.moorgate.text.Address;
import io.moorgate.text.Template;
import io.moorgate.text.TextFile;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.commons.codec.digest.DigestUtils;

/**
 * A Compose file: nginx in front, Moorgate as its gate, and the registry and mirrors behind it.
 *
 * @param configFile the text of {@code config}
 * @param tls the certificate's files on the machine that runs Compose
 */
public record ComposeFile(
    ImageReference image,
    ImageReference registryImage,
    TextFile configFile,
    Config config,
    Optional<ProxyConfig.Tls> tls) {
  private static final String STORAGE = "/var/lib/registry";
  private static final int REGISTRY_PORT = 5000;
  private static final Address PROXY = new Address("0.0.0.0", 8080);
  private static final ProxyConfig.Tls MOUNTED =
      new ProxyConfig.Tls("/run/secrets/tls.crt", "/run/secrets/tls.key");

  public ComposeFile {
    if (tls.isEmpty() && !config.host().isLoopback()) {
      throw new IllegalArgumentException(
          "passwords for "
              + config.host()
              + " would cross the network; give --tls-cert and --tls-key");
    }
    if (tls.isEmpty() && config.url().getScheme().equals("https")) {
      throw new IllegalArgumentException("without --tls-cert, `url` must start with http://");
    }
    BootstrapImage.check(image, config);
    BootstrapImage.check(registryImage, config);
  }

  /** The config of a Compose file that is given none. */
  public static TextFile defaultConfig(Host host, boolean tls, boolean console) {
    String url = (tls ? "https://" : "http://") + host;
    return new TextFile(
        Config.FILE,
        "host: "
            + Template.yaml(host.toString())
            + "\nurl: "
            + Template.yaml(url)
            + "\n"
            + (console ? "console: true\ncatalog: filtered\n" : ""));
  }

  public String render() {
    List<Mirror> mirrors = config.mirrors().all();
    Map<String, Object> values =
        Map.of(
            "image",
            image,
            "registryImage",
            registryImage,
            "lists",
            config.console() || config.filtersCatalog(),
            "mirrored",
            !mirrors.isEmpty(),
            "logins",
            mirrors.stream().flatMap(ComposeFile::login).toList(),
            "published",
            published(),
            "tls",
            tls.<Object>map(ComposeFile::files).orElse(false));
    ObjectNode file = YamlDocuments.parse(Template.render("config/compose.yaml", values)).get(0);
    var registry =
        new RegistryConfig(new Address("0.0.0.0", REGISTRY_PORT), STORAGE, Optional.empty());
    var proxy =
        new ProxyConfig(
            PROXY,
            new Address("moorgate", 8080),
            new Address("registry", REGISTRY_PORT),
            tls.map(files -> MOUNTED),
            Optional.empty(),
            mirrors.isEmpty() ? Optional.empty() : Optional.of(new Address("mirror", 8080)));
    inline(file, "moorgate", configFile.text());
    inline(file, "registry", registry.render(config));
    inline(file, "nginx", new NginxConfig(proxy, NginxConfig.USUAL_CACHE).whole(config));
    file.path("services").forEach(service -> labelWithConfigs((ObjectNode) service, file));
    return YamlDocuments.write(List.of(file));
  }

  private static Stream<Map<String, String>> login(Mirror mirror) {
    return Stream.of("_USERNAME", "_PASSWORD")
        .map(mirror.loginVariable()::concat)
        .map(name -> Map.of("name", name, "value", "${" + name + ":-}"));
  }

  private String published() {
    Host host = config.host();
    return (host.isLoopback() ? "127.0.0.1:" : "")
        + host.port().orElse(tls.isPresent() ? 443 : 80)
        + ":"
        + PROXY.port();
  }

  private static Map<String, String> files(ProxyConfig.Tls tls) {
    return Map.of("certificate", Template.yaml(tls.certificate()), "key", Template.yaml(tls.key()));
  }

  /** Compose replaces a container when its service changes, but not when only a config does. */
  private static void labelWithConfigs(ObjectNode service, ObjectNode file) {
    for (String name : service.path("configs").findValuesAsText("source")) {
      String content = file.path("configs").path(name).path("content").asText();
      service
          .withObjectProperty("labels")
          .put("io.moorgate.config." + name, DigestUtils.sha256Hex(content).substring(0, 16));
    }
  }

  /** Compose would take {@code ${user}} and {@code $request_uri} for variables of its own. */
  private static void inline(ObjectNode file, String name, String text) {
    file.withObjectProperty("configs").putObject(name).put("content", text.replace("$", "$$"));
  }
}
