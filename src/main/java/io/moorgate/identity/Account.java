package io.moorgate.identity;

import java.time.Instant;
import java.util.Set;

/** Where a person comes from, and what is needed to tell that they are still there. */
public sealed interface Account {
  /** Whether it is the same human's. A name alone can pass to someone else. */
  boolean isSameAs(Account other);

  /** A line of an htpasswd file. */
  record Local() implements Account {
    @Override
    public boolean isSameAs(Account other) {
      return other instanceof Local;
    }
  }

  /**
   * An entry of the directory.
   *
   * @param login what the person typed, by which the entry is found again
   * @param id stands for the entry's own identifier
   */
  record Directory(String login, String id) implements Account {
    @Override
    public boolean isSameAs(Account other) {
      return other instanceof Directory entry && id.equals(entry.id);
    }
  }

  /**
   * An account at the provider of {@code signIn}, as of the last sign-in.
   *
   * @param id its {@code sub}
   * @param allGroups false if only the groups that counted then were kept
   */
  record Provider(String issuer, String id, Set<String> groups, boolean allGroups, Instant signedIn)
      implements Account {
    @Override
    public boolean isSameAs(Account other) {
      return other instanceof Provider account
          && issuer.equals(account.issuer)
          && id.equals(account.id);
    }
  }
}
