package io.moorgate.registry;

import io.moorgate.text.Failure;
import io.moorgate.text.Quote;
import java.io.IOException;
import java.util.Set;

/**
 * A response that is not the one that was asked for.
 *
 * @param code such as {@code MANIFEST_UNKNOWN}; empty if the body is not a registry's
 * @param message the server's own words, which could echo anything that it was sent
 */
public record RegistryError(int status, String code, String message) {
  private static final Set<Integer> PASSING = Set.of(408, 429, 500, 502, 503, 504);

  /** The registry was reached, and said no. */
  static final class Rejected extends Failure {
    private static final long serialVersionUID = 1;

    Rejected(String message) {
      super(message);
    }
  }

  /**
   * The failure to throw.
   *
   * @param job completes "cannot ..."
   * @throws IOException if another attempt may succeed
   */
  Failure asFailure(String job) throws IOException {
    String problem = Quote.line(message) + " (HTTP " + status + ")";
    if (PASSING.contains(status)) {
      throw new IOException(problem);
    }
    String hint =
        status == 401 || status == 403 ? "; check the login, and that a rule allows this" : "";
    return new Rejected("cannot " + job + ": " + problem + hint);
  }
}
