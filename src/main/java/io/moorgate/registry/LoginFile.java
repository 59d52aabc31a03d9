package io.moorgate.registry;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import io.moorgate.identity.Credentials;
import io.moorgate.oci.Host;
import io.moorgate.oci.Repository;
import io.moorgate.text.Failure;
import io.moorgate.text.Json;
import io.moorgate.text.Quote;
import io.moorgate.text.TextFile;
import java.util.Base64;
import java.util.Comparator;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;

/** Docker's {@code config.json}, or podman's {@code auth.json}, which has the same form. */
final class LoginFile {
  private static final String HUB = "docker.io";
  private static final String HUB_KEY = "https://index.docker.io/v1/";

  private final String name;
  private final JsonNode config;
  private final CredentialHelpers helpers;

  LoginFile(TextFile file, CredentialHelpers helpers) {
    this.name = file.name();
    this.config = Json.parse(file);
    this.helpers = helpers;
  }

  Optional<Credentials.Password> find(Host host, Optional<Repository> repository) {
    String registry = placeOf(host.toString());
    String image = registry + repository.map(path -> "/" + path).orElse("") + "/";
    return fromItsHelper(registry)
        .or(() -> written(place -> place.contains("/") && image.startsWith(place + "/")))
        .or(() -> fromTheStore(registry.equals(HUB) ? HUB_KEY : host.toString()))
        .or(() -> written(registry::equals));
  }

  private Optional<Credentials.Password> fromItsHelper(String registry) {
    return field(config, "credHelpers")
        .propertyStream()
        .filter(entry -> placeOf(entry.getKey()).equals(registry))
        .filter(entry -> !entry.getValue().asText("").isEmpty())
        .findFirst()
        .flatMap(entry -> helpers.ask(entry.getValue().asText(), entry.getKey()));
  }

  private Optional<Credentials.Password> fromTheStore(String key) {
    String helper = field(config, "credsStore").asText("");
    try {
      return helper.isEmpty() ? Optional.empty() : helpers.ask(helper, key);
    } catch (Failure e) {
      // A config that was copied from another machine names one that is not here. Docker and podman
      // go on without it.
      return Optional.empty();
    }
  }

  /** The longest path wins, and then a key as it is written today over one that is a URL. */
  private Optional<Credentials.Password> written(Predicate<String> fits) {
    Comparator<String> order =
        Comparator.<String>comparingInt(key -> -placeOf(key).length())
            .thenComparingInt(String::length);
    return field(config, "auths")
        .propertyStream()
        .filter(entry -> fits.test(placeOf(entry.getKey())))
        .sorted(Map.Entry.comparingByKey(order))
        .flatMap(entry -> loginIn(entry.getKey(), entry.getValue()).stream())
        .findFirst();
  }

  /** What a key stands for: {@code HOST} or {@code HOST/PATH}. The path of a URL means nothing. */
  static String placeOf(String key) {
    return key.toLowerCase(Locale.ROOT)
        .replaceFirst("^https?://([^/]*).*", "$1")
        .replaceFirst("^([^/]*)/(v[12]/?)?$", "$1")
        .replaceFirst("^(registry-1|index)\\.docker\\.io(?=/|$)", HUB);
  }

  private Optional<Credentials.Password> loginIn(String key, JsonNode entry) {
    String token = field(entry, "identitytoken").asText("");
    String auth = field(entry, "auth").asText("");
    if (!token.isEmpty()) {
      return Optional.of(new Credentials.Password(DockerLogins.IDENTITY_TOKEN_USER, token));
    }
    Credentials found =
        auth.isEmpty()
            ? Credentials.of(
                field(entry, "username").asText(""), field(entry, "password").asText(""))
            : decode(key, auth);
    return found instanceof Credentials.Password login ? Optional.of(login) : Optional.empty();
  }

  private Credentials decode(String key, String auth) {
    try {
      // base64 breaks a long login into lines, which Go passes over.
      byte[] pair = Base64.getDecoder().decode(auth.replaceAll("\\s", ""));
      String[] parts = new String(pair, UTF_8).split(":", 2);
      if (parts.length == 2) {
        return Credentials.of(parts[0], parts[1]);
      }
    } catch (IllegalArgumentException e) {
      // Its message would quote a part of the login.
    }
    throw new Failure(name + ": the auth of " + Quote.of(key) + " is not USER:PASSWORD in base64");
  }

  /** Go reads the names of fields in any case. */
  static JsonNode field(JsonNode object, String name) {
    return object
        .propertyStream()
        .filter(entry -> entry.getKey().equalsIgnoreCase(name))
        .map(Map.Entry::getValue)
        .findFirst()
        .orElse(MissingNode.getInstance());
  }
}
