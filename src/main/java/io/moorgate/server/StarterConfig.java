package io.moorgate.server;

import io.moorgate.config.Config;
import io.moorgate.store.DirectoryStore;
import io.moorgate.store.StateSection;
import io.moorgate.text.Address;
import io.moorgate.text.Template;
import java.util.Map;

/** The {@code moorgate.yaml} that a new directory begins with. */
public final class StarterConfig {
  public static final int REGISTRY_PORT = 5000;

  private StarterConfig() {}

  /** Writes a config for a registry and a realm on this machine, unless there is one. */
  public static void createIfMissing(DirectoryStore store, Address registry, Address realm) {
    createIfMissing(store, registry, realm, false);
  }

  /** The same, for a realm that may have TLS. */
  public static void createIfMissing(
      DirectoryStore store, Address registry, Address realm, boolean tls) {
    if (store.read(StateSection.CONFIG).isEmpty()) {
      String text =
          Template.render(
              "config/moorgate.yaml",
              Map.of(
                  "host", Template.yaml(registry.localHost() + ":" + registry.port()),
                  "url",
                      Template.yaml(
                          (tls ? "https://" : "http://")
                              + realm.localHost()
                              + ":"
                              + realm.port())));
      store.update(
          StateSection.CONFIG,
          config -> config.isEmpty() ? config.with(Config.FILE, text) : config);
    }
  }
}
