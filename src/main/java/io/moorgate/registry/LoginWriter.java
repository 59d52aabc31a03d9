package io.moorgate.registry;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.moorgate.identity.Credentials;
import io.moorgate.oci.Host;
import io.moorgate.os.LocalFiles;
import io.moorgate.os.PrivateFiles;
import io.moorgate.os.Programs;
import io.moorgate.text.Failure;
import io.moorgate.text.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Stores a login where docker, crane, podman and helm look for one. */
public record LoginWriter(Map<String, String> environment) {
  /**
   * Docker's file serves them all, but podman and helm read their own first, and podman never asks
   * a {@code credsStore}. So theirs are brought up to date too.
   *
   * @return the places, as a person would name them
   */
  public List<String> store(Host host, Credentials.Password login) {
    var places = new DockerLogins(environment);
    Path podman = places.podmanFile();
    boolean hasPodman =
        Files.exists(podman)
            || places.variable("REGISTRY_AUTH_FILE").isPresent()
            || isInstalled("podman", "skopeo", "buildah");
    Set<String> written = new LinkedHashSet<>();
    Optional<String> helper =
        store(places.dockerFile(), true, host, login, Optional.empty(), written);
    if (hasPodman) {
      store(podman, false, host, login, helper, written);
    }
    if (Files.exists(places.helmFile())) {
      store(places.helmFile(), true, host, login, helper, written);
    }
    return List.copyOf(written);
  }

  private boolean isInstalled(String... programs) {
    return Stream.of(programs).anyMatch(name -> Programs.find(searchPath(), name).isPresent());
  }

  private String searchPath() {
    return environment.getOrDefault("PATH", "");
  }

  /**
   * Gives the helper that keeps the password, if one does.
   *
   * @param asksStore whether its reader knows {@code credsStore}
   * @param dockers the helper that has it already, so that no other file holds it in the clear
   */
  private Optional<String> store(
      Path file,
      boolean asksStore,
      Host host,
      Credentials.Password login,
      Optional<String> dockers,
      Set<String> written) {
    String key = host.toString();
    ObjectNode config = read(file);
    Optional<String> helper =
        named(LoginFile.field(config, "credHelpers").path(key))
            .or(() -> named(LoginFile.field(config, "credsStore")).filter(any -> asksStore));
    ObjectNode auths = section(config, "auths");
    // An older entry under another spelling would be found first by some.
    auths.remove(
        auths
            .propertyStream()
            .map(Map.Entry::getKey)
            .filter(other -> LoginFile.placeOf(other).equals(key))
            .toList());
    ObjectNode entry = auths.putObject(key);
    if (helper.isPresent()) {
      new CredentialHelpers(searchPath()).store(helper.get(), key, login);
      written.add("docker-credential-" + helper.get());
    } else if (dockers.isPresent()) {
      section(config, "credHelpers").put(key, dockers.get());
    } else {
      entry.put("auth", login.header().substring("Basic ".length()));
      written.add(file.toString());
    }
    try {
      PrivateFiles.replace(file, (config.toPrettyString() + "\n").getBytes(UTF_8), false);
    } catch (IOException e) {
      throw Failure.of("cannot write " + file, e);
    }
    return helper;
  }

  private static Optional<String> named(JsonNode helper) {
    return Optional.of(helper.asText("")).filter(name -> !name.isEmpty());
  }

  private static ObjectNode section(ObjectNode config, String name) {
    return LoginFile.field(config, name) instanceof ObjectNode found
        ? found
        : config.putObject(name);
  }

  private static ObjectNode read(Path file) {
    JsonNode json = Files.exists(file) ? Json.parse(LocalFiles.readText(file)) : Json.object();
    if (json.isMissingNode()) {
      return Json.object();
    } else if (json instanceof ObjectNode config) {
      return config;
    }
    throw new Failure(file + " does not hold a JSON object");
  }
}
