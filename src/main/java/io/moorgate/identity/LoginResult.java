package io.moorgate.identity;

import java.time.Instant;
import java.util.Optional;

/** What a login attempt came to. */
public sealed interface LoginResult {
  /**
   * The credential is good.
   *
   * @param expires when it stops being good
   * @param accessToken the name of the one that was used, if any
   */
  record Accepted(
      Identity identity, Instant expires, AccessTokenLimits limits, Optional<String> accessToken)
      implements LoginResult {
    public Accepted(Identity identity) {
      this(identity, Instant.MAX);
    }

    public Accepted(Identity identity, Instant expires) {
      this(identity, expires, AccessTokenLimits.NONE, Optional.empty());
    }
  }

  /**
   * The credential is wrong.
   *
   * @param reason for the log; a caller is told nothing that helps a guess
   * @param open whether the caller is told all the same, having shown a secret that was once good
   */
  record Refused(String reason, boolean open) implements LoginResult {
    public Refused(String reason) {
      this(reason, false);
    }

    public static Refused openly(String reason) {
      return new Refused(reason, true);
    }
  }

  /** Nobody can tell just now. */
  record Unavailable(String reason) implements LoginResult {}
}
