package io.moorgate.store;

import io.moorgate.config.SignInSettings;
import io.moorgate.os.LocalFiles;
import io.moorgate.text.InvalidFile;
import io.moorgate.text.PasswordText;
import io.moorgate.text.TextFile;
import java.util.Optional;

/** The secret with which Moorgate proves itself to the provider of {@code signIn}. */
public record ClientSecret(String text) {
  static final String FILE = "client-secret";

  /** A public client has none. A file is read anew each time, so it can be rotated. */
  public static Optional<ClientSecret> of(SignInSettings settings, Optional<ClientSecret> stored) {
    return settings.clientSecretFile().map(file -> of(LocalFiles.readText(file))).or(() -> stored);
  }

  private static ClientSecret of(TextFile file) {
    String text = PasswordText.of(file);
    if (text.isEmpty()) {
      throw new InvalidFile(file.name(), 1, "the secret is empty");
    }
    return new ClientSecret(text);
  }

  static ClientSecret parse(StateDocument document) {
    return of(document.require(FILE));
  }

  @Override
  public String toString() {
    return "a secret";
  }
}
