package io.moorgate.store;

import io.moorgate.identity.SealingKey;
import io.moorgate.text.InvalidFile;
import io.moorgate.text.TextFile;

/** The key that seals the console's cookies. To delete it ends every session. */
final class SessionKeyFile {
  static final String FILE = "key";

  private SessionKeyFile() {}

  static SealingKey parse(StateDocument document) {
    TextFile file = document.require(FILE);
    try {
      return new SealingKey(file.text().strip());
    } catch (IllegalArgumentException e) {
      throw new InvalidFile(file.name(), 1, "the key is damaged; delete it, and a new one is made");
    }
  }

  /** It touches the store only if the config has pages and the state no key. */
  static void createIfMissing(Store store, Snapshot state) {
    if (state.config().hasPages() && state.sessionKey().isEmpty()) {
      store.update(
          StateSection.SESSION,
          key -> key.isEmpty() ? key.with(FILE, SealingKey.newSecret() + "\n") : key);
    }
  }
}
