package io.moorgate.identity;

import io.moorgate.oci.Action;
import java.time.Instant;
import java.util.Optional;

/** What a login attempt came to. */
public sealed interface LoginResult {
  /** What it comes to for a client at this address. */
  default LoginResult from(String client) {
    return this;
  }

  /**
   * The credential is good.
   *
   * @param expires when it stops being good
   * @param accessToken the name of the one that was used, if any
   * @param address the client's; empty until {@link #from} gives it, and so in whatever is cached
   */
  record Accepted(
      Identity identity,
      Instant expires,
      AccessTokenLimits limits,
      Optional<String> accessToken,
      String address)
      implements LoginResult {
    public Accepted(
        Identity identity,
        Instant expires,
        AccessTokenLimits limits,
        Optional<String> accessToken) {
      this(identity, expires, limits, accessToken, "");
    }

    public Accepted(Identity identity) {
      this(identity, Instant.MAX);
    }

    public Accepted(Identity identity, Instant expires) {
      this(identity, expires, AccessTokenLimits.NONE, Optional.empty());
    }

    /** Whether the credential reaches this far, whatever the rules say. */
    public boolean reaches(Action action, String name) {
      return (action != Action.OPEN || accessToken.isEmpty()) && limits.permit(action, name);
    }

    @Override
    public LoginResult from(String client) {
      return limits.admit(client)
          ? new Accepted(identity, expires, limits, accessToken, client)
          : new Refused(
              "the access token " + accessToken.orElse("") + " does not hold at this address");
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
