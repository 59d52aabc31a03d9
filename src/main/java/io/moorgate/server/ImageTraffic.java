package io.moorgate.server;

import io.moorgate.mirror.MirrorContext;
import io.moorgate.server.limits.Cargo;
import java.util.Optional;

/** What a service carries of images, besides deciding who may have them. */
public record ImageTraffic(Optional<MirrorContext> cache, Optional<RegistryPort> registry) {
  Cargo cargoAt(int port) {
    if (registry.filter(front -> front.listen().port() == port).isPresent()) {
      return Cargo.PULLS_AND_PUSHES;
    }
    return cache.isPresent() ? Cargo.PULLS : Cargo.NONE;
  }
}
