package io.moorgate.store;

import io.moorgate.config.Config;
import io.moorgate.keys.RegistryTokens;
import io.moorgate.keys.SigningKey;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Renews Moorgate's own keys before they expire, and replaces those that are deleted. */
public final class KeyRenewal {
  private final Store store;
  private final List<String> usualHosts;
  private final Clock clock;

  /**
   * Touches nothing yet.
   *
   * @param hosts the names under which the TLS port is called
   */
  public KeyRenewal(Store store, List<String> hosts, Clock clock) {
    this.store = store;
    this.usualHosts = hosts;
    this.clock = clock;
  }

  /** Renews what is due. It touches the store only then. */
  public void renew(Snapshot snapshot) {
    renewSigningKey(snapshot.config(), snapshot.tokens().map(RegistryTokens::key));
    replaceCredentialKeysIfGone(snapshot);
    renewServingKey(snapshot);
    SessionKeyFile.createIfMissing(store, snapshot);
  }

  /** The same renewal, with more names for the certificate of the TLS port. */
  public KeyRenewal alsoFor(List<String> hosts) {
    return new KeyRenewal(
        store, Stream.concat(usualHosts.stream(), hosts.stream()).toList(), clock);
  }

  void replaceCredentialKeysIfGone(Snapshot snapshot) {
    if (store.keeps(StateSection.CREDENTIALS) && snapshot.credentialKeys().keys().isEmpty()) {
      CredentialFiles.createIfMissing(store, clock.instant());
    }
  }

  ServingKey renewServingKey(Snapshot snapshot) {
    Duration lifetime = snapshot.config().tls().lifetime();
    List<String> hosts = hosts(snapshot.config());
    Instant now = clock.instant();
    return snapshot
        .serving()
        .filter(key -> !key.isDue(hosts, lifetime, now))
        .orElseGet(() -> ServingKey.renew(store, hosts, lifetime, now));
  }

  void renewSigningKey(Config config, Optional<SigningKey> key) {
    Duration lifetime = config.token().keyLifetime();
    if (key.map(k -> k.isOurs() && k.isDue(lifetime, clock.instant())).orElse(true)) {
      new SigningFiles(store, clock).renew(lifetime);
    }
  }

  /** The names for the certificate of the TLS port. */
  List<String> hosts(Config config) {
    return Stream.concat(usualHosts.stream(), config.tls().hosts().stream()).distinct().toList();
  }
}
