package io.moorgate.config;

import io.moorgate.oci.Host;
import io.moorgate.oci.ImageReference;
import io.moorgate.oci.Repository;
import io.moorgate.oci.Scope;
import io.moorgate.policy.Question;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** The {@code mirrors} section. */
public record Mirrors(List<Mirror> all) {
  static Mirrors read(YamlValue section, Host ours) {
    List<Mirror> mirrors = new ArrayList<>();
    Set<String> taken = new HashSet<>();
    section
        .entries()
        .forEach(
            (key, value) ->
                Mirror.read(key, value)
                    .ifPresent(
                        mirror -> {
                          if (mirror.upstream().equals(ours)) {
                            value.fault("a registry cannot mirror itself");
                          }
                          Stream.concat(
                                  Stream.of(
                                      mirror.prefix(),
                                      mirror.serviceName(),
                                      "port " + mirror.port(),
                                      "port " + (mirror.port() + 1)),
                                  mirror.unprefixed().stream())
                              .filter(name -> !taken.add(name))
                              .findFirst()
                              .ifPresent(
                                  name -> value.fault("another mirror has " + name + " too"));
                          mirrors.add(mirror);
                        }));
    return new Mirrors(List.copyOf(mirrors));
  }

  public Optional<Mirror> of(Host upstream) {
    return all.stream().filter(mirror -> mirror.upstream().equals(upstream)).findFirst();
  }

  /** The mirror for images at this host, by whichever of its names either is written. */
  public Optional<Mirror> forImagesAt(Host host) {
    Host registry = ImageReference.canonical(host);
    return of(host)
        .or(
            () ->
                all.stream()
                    .filter(mirror -> ImageReference.canonical(mirror.upstream()).equals(registry))
                    .findFirst());
  }

  /** The mirror that a name starts with. A proxy routes the bare prefix there too. */
  public Optional<Mirror> serving(String repository) {
    return all.stream()
        .filter(mirror -> (repository + "/").startsWith(mirror.prefix() + "/"))
        .findFirst();
  }

  /** The name by which the policy knows a repository: {@code docker.io/bash} has a longer one. */
  public String canonical(String repository) {
    String hub = ImageReference.DOCKER_HUB + "/";
    boolean official = repository.startsWith(hub) && repository.indexOf('/', hub.length()) < 0;
    return official && serving(repository).isPresent()
        ? hub + "library/" + repository.substring(hub.length())
        : repository;
  }

  /**
   * The scope with its mirror's prefix, if it names a repository that the mirror serves without.
   * The proxy adds the same prefix before it asks the gate. So even a proxy with an outdated config
   * can never open a private repository with a token for a mirrored one.
   */
  public Scope prefixed(Scope scope) {
    return servingUnprefixed(scope.name())
        .map(mirror -> new Repository(mirror.prefix() + "/" + scope.name()).name())
        .map(name -> new Scope(scope.type(), scope.resourceClass(), name, scope.actions()))
        .orElse(scope);
  }

  /** The question as the policy gets it from a client who spells the name so. */
  public Question resolve(Question asked) {
    return new Question(asked.action(), canonical(prefixed(asked.scope()).name()));
  }

  /** The mirror that serves this name without its prefix. */
  public Optional<Mirror> servingUnprefixed(String repository) {
    for (Mirror mirror : all) {
      for (String segment : mirror.unprefixed()) {
        if (repository.startsWith(segment + "/")) {
          return Optional.of(mirror);
        }
      }
    }
    return Optional.empty();
  }
}
