package io.moorgate.cli;

import io.moorgate.oci.Host;
import io.moorgate.server.Listeners;
import io.moorgate.server.RegistryPort;
import io.moorgate.store.Snapshot;
import io.moorgate.store.StateSection;
import io.moorgate.store.Store;
import io.moorgate.store.UserFiles;
import io.moorgate.text.Address;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** What {@code serve} says once it listens. It shows how to get a password, never the password. */
final class Welcome {
  private Welcome() {}

  static String text(
      Store store, Snapshot state, Listeners listeners, Optional<RegistryPort> registry) {
    Host host = state.config().host();
    String where = " " + store.commandLineOption();
    boolean generated =
        store.read(StateSection.USERS).files().containsKey(UserFiles.ADMIN_PASSWORD);
    List<String> lines = new ArrayList<>();
    lines.add(
        "Moorgate listens on "
            + (listeners.plain() instanceof Address ? "http://" : "")
            + listeners.plain()
            + listeners
                .tls()
                .map(tls -> " and https://" + tls)
                .orElse(" (serverless, as PORT is set)")
            + listeners
                .management()
                .map(address -> "; health and metrics on http://" + address + "/q")
                .orElse(""));
    registry.ifPresent(r -> lines.add("The registry listens on " + r.url()));
    lines.add("State:   " + store);
    lines.add(
        generated
            ? "Log in:  %s | docker login %s -u admin --password-stdin"
                .formatted(store.commandToPrint(StateSection.USERS, UserFiles.ADMIN_PASSWORD), host)
            : "Log in:  docker login " + host);
    lines.add(
        registry.isPresent()
            ? "Push:    docker tag IMAGE %1$s/hello && docker push %1$s/hello".formatted(host)
            : "Next:    moorgate config registry" + where + "   (or serve --with-registry)");
    if (state.config().console()) {
      lines.add("Console: " + state.config().consoleUrl());
    }
    lines.add("Users:   moorgate user add NAME" + where);
    return String.join("\n", lines);
  }
}
