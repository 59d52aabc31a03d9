package io.moorgate.registry;

import io.moorgate.identity.Credentials;
import io.moorgate.oci.Scope;
import java.io.IOException;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;

/** The {@code Authorization} header for each scope, kept for half of its token's life. */
final class Authorizations {
  private static final int MAX_SCOPES = 1000;

  /** Those who need the same scope wait for one token, and hold up nobody else. */
  private static final class Slot {
    Optional<String> header = Optional.empty();
    long renewAtNanos;
  }

  private final RegistryLogin login;
  private final Map<Scope, Slot> slots = new ConcurrentHashMap<>();

  Authorizations(RegistryLogin login) {
    this.login = login;
  }

  Optional<String> answer(Challenge challenge, Scope scope) throws IOException {
    if (slots.size() > MAX_SCOPES) {
      slots.clear();
    }
    Slot slot = slots.computeIfAbsent(scope, key -> new Slot());
    synchronized (slot) {
      if (slot.header.isEmpty() || System.nanoTime() - slot.renewAtNanos >= 0) {
        RegistryLogin.Result result = login.answer(challenge, scope);
        if (result instanceof RegistryLogin.Refused refused) {
          throw new RealmRefusal(refused.error());
        } else if (result instanceof RegistryLogin.Basic basic) {
          return basic.login().map(Credentials.Password::header);
        }
        var token = (RegistryLogin.Token) result;
        slot.header = Optional.of(token.header());
        slot.renewAtNanos = System.nanoTime() + token.lifetime().toNanos() / 2;
      }
      return slot.header;
    }
  }

  void forget(Scope scope) {
    slots.remove(scope);
  }

  void forgetAll() {
    slots.clear();
  }
}
