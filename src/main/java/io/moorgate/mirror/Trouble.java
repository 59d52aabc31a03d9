package io.moorgate.mirror;

import io.moorgate.http.AddressGuard;
import io.moorgate.oci.Host;
import io.moorgate.text.Failure;
import io.moorgate.web.Reply;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.Optional;

/**
 * Why an upstream gave us nothing. The message is for the client and the log, so it never repeats
 * the upstream's words, which could echo the login.
 */
final class Trouble extends Failure {
  private static final long serialVersionUID = 1;

  /** The first two are the upstream's answer. The others leave the question open. */
  enum Kind {
    NOT_FOUND,
    DENIED,
    LOGIN_REFUSED,
    RATE_LIMITED,
    DOWN,
    UNUSABLE
  }

  private final Kind kind;
  private final int status;
  private final String retryAfter;

  private Trouble(Kind kind, int status, String message, String retryAfter) {
    super(message);
    this.kind = kind;
    this.status = status;
    this.retryAfter = retryAfter;
  }

  static Trouble notFound() {
    return new Trouble(Kind.NOT_FOUND, 404, "the upstream does not have it", "");
  }

  /** Never 401, which would make the client doubt its own login. */
  static Trouble denied() {
    return new Trouble(
        Kind.DENIED, 403, "the upstream has no such name, or denies the mirror access to it", "");
  }

  static Trouble loginRefused() {
    return new Trouble(Kind.LOGIN_REFUSED, 502, "the upstream refuses the mirror's login", "");
  }

  /** The upstream has answered, with something that we will not pass on. */
  static Trouble unusable(String message) {
    return new Trouble(Kind.UNUSABLE, 502, message, "");
  }

  static Trouble tooSlow() {
    return new Trouble(Kind.DOWN, 504, "the upstream does not answer in time", "");
  }

  static Trouble of(IOException failure) {
    if (failure instanceof AddressGuard.Refusal) {
      return unusable("the upstream may not send us there: " + Failure.explain(failure));
    }
    return failure instanceof InterruptedIOException
        ? tooSlow()
        : new Trouble(Kind.DOWN, 502, "cannot reach the upstream: " + Failure.explain(failure), "");
  }

  /** For a status that says nothing about what was asked for. */
  static Trouble of(int status, Optional<String> retryAfter) {
    String message = "the upstream answers HTTP " + status;
    String wait = retryAfter.filter(text -> text.matches("[\\w ,:]{1,40}")).orElse("");
    if (status == 429) {
      return new Trouble(Kind.RATE_LIMITED, 429, message + ": its rate limit is reached", wait);
    }
    return isOutage(status)
        ? new Trouble(Kind.DOWN, status == 503 || status == 504 ? status : 502, message, wait)
        : unusable(message);
  }

  static boolean isOutage(int status) {
    return status >= 500 || status == 429 || status == 408;
  }

  /** The trouble behind a future's failure, if that is what it was. */
  static Optional<Trouble> in(Throwable thrown) {
    return Failure.decisiveCause(thrown) instanceof Trouble trouble
        ? Optional.of(trouble)
        : Optional.empty();
  }

  Kind kind() {
    return kind;
  }

  boolean isFinal() {
    return kind == Kind.NOT_FOUND || kind == Kind.DENIED;
  }

  /** The answer to the client, with this code if it is a 404. */
  Reply reply(Host upstream, String unknown) {
    String message = "mirror of " + upstream + ": " + getMessage();
    Reply reply =
        status == 404 ? Reply.error(status, unknown, message) : Reply.error(status, message);
    return retryAfter.isEmpty() ? reply : reply.with("Retry-After", retryAfter);
  }
}
