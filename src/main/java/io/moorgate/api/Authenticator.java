package io.moorgate.api;

import static java.util.Objects.requireNonNull;

/** Checks passwords. It is called from many threads at once, and may block. */
@FunctionalInterface
public interface Authenticator {
  /** Neither argument is empty. An exception counts as {@link Unavailable}. */
  Outcome authenticate(String user, String password);

  /** What a login came to. */
  sealed interface Outcome {}

  /** The password is right. */
  record Accepted(Identity identity) implements Outcome {
    public Accepted {
      requireNonNull(identity, "identity");
    }
  }

  /** The password is wrong, or there is no such user: 401. */
  record Refused() implements Outcome {}

  /**
   * The back end is down: 503.
   *
   * @param reason for the log; the client never sees it
   */
  record Unavailable(String reason) implements Outcome {
    public Unavailable {
      requireNonNull(reason, "reason");
    }
  }
}
