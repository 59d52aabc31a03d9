package io.moorgate.registry;

import java.io.IOException;

/** A registry's realm issued no token. */
public final class RealmRefusal extends IOException {
  private static final long serialVersionUID = 1;

  private final transient RegistryError error;

  RealmRefusal(RegistryError error) {
    super("the realm answers HTTP " + error.status());
    this.error = error;
  }

  public RegistryError error() {
    return error;
  }
}
