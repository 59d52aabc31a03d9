package io.moorgate.store;

import io.moorgate.config.Config;
import io.moorgate.identity.Randomness;
import io.moorgate.keys.SigningKey;
import io.moorgate.text.Failure;
import java.time.Clock;
import java.util.List;
import java.util.Optional;
import org.jboss.logging.Logger;

/** Makes a store ready to serve from: creates what is missing, and overwrites nothing. */
public final class StateInitializer {
  private static final Logger LOG = Logger.getLogger(StateInitializer.class);

  private final Store store;
  private final KeyRenewal renewal;
  private final Clock clock;

  /**
   * Touches nothing yet.
   *
   * @param hosts the names under which the TLS port is called
   */
  public StateInitializer(Store store, List<String> hosts, Clock clock) {
    this.store = store;
    this.renewal = new KeyRenewal(store, hosts, clock);
    this.clock = clock;
  }

  /**
   * Creates the first user and the keys, and renews those that are due.
   *
   * @return the key for the TLS port
   * @throws InvalidFile with every fault, before anything is written
   */
  public ServingKey prepare() {
    return prepare(new LiveState(store, clock));
  }

  /** The same, for a state that has just been read. It then holds what was created. */
  public ServingKey prepare(LiveState state) {
    Snapshot found = state.get();
    if (found.users().entries().isEmpty()) {
      new UserFiles(store).createAdminIfMissing();
    }
    if (found.tokens().isEmpty()) {
      new SigningFiles(store, clock).createIfMissing(found.config().token().keyLifetime());
    } else {
      renewSigningKeyIfPossible(found.config(), found.tokens().get().key());
    }
    renewal.replaceCredentialKeysIfGone(found);
    if (store.keeps(StateSection.REGISTRY)) {
      store.update(
          StateSection.REGISTRY,
          secret -> secret.isEmpty() ? secret.with("http-secret", Randomness.text(43)) : secret);
    }
    ServingKey key = servingKey(found);
    try {
      SessionKeyFile.createIfMissing(store, found);
    } catch (Failure e) {
      LOG.warnf("nobody can sign in: %s", e.getMessage());
    }
    state.readAgain();
    return key;
  }

  /** A full disk must not stop a start on a key that still signs. The next renewal says why. */
  private void renewSigningKeyIfPossible(Config config, SigningKey key) {
    try {
      renewal.renewSigningKey(config, Optional.of(key));
    } catch (Failure e) {
      if (key.unusableAt(clock.instant()).isPresent()) {
        throw e;
      }
    }
  }

  private ServingKey servingKey(Snapshot found) {
    try {
      return renewal.renewServingKey(found);
    } catch (Failure e) {
      // State that is mounted read-only is complete without it.
      LOG.warnf("the TLS port has a certificate that will not last: %s", e.getMessage());
      Config config = found.config();
      return ServingKey.create(renewal.hosts(config), config.tls().lifetime(), clock.instant());
    }
  }
}
