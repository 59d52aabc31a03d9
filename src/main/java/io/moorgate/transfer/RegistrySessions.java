package io.moorgate.transfer;

import io.moorgate.oci.Host;
import io.moorgate.oci.Repository;
import io.moorgate.registry.RegistrySession;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;

/** A session for each repository of one registry, since each may have a stored login of its own. */
final class RegistrySessions {
  private final Host name;
  private final Function<Optional<Repository>, RegistrySession> open;
  private final Map<Optional<Repository>, RegistrySession> sessions = new ConcurrentHashMap<>();

  RegistrySessions(Host name, Function<Optional<Repository>, RegistrySession> open) {
    this.name = name;
    this.open = open;
  }

  /** The registry, as it is written in image names. */
  Host name() {
    return name;
  }

  RegistrySession of(Repository repository) {
    return sessions.computeIfAbsent(Optional.of(repository), open);
  }

  RegistrySession ofCatalog() {
    return sessions.computeIfAbsent(Optional.empty(), open);
  }
}
