package io.moorgate.http;

import java.time.Duration;
import java.util.Optional;

/**
 * How long a call may take.
 *
 * @param connect for each step before the request: the name lookup, TCP, the proxy and TLS
 * @param silence between two bytes of the response
 * @param whole from the start to the last byte of the response
 */
public record TimeLimits(Duration connect, Duration silence, Optional<Duration> whole) {
  /** For layers of any size. A registry may take minutes to move a large one into place. */
  public static final TimeLimits TRANSFER =
      new TimeLimits(Duration.ofSeconds(15), Duration.ofMinutes(5), Optional.empty());

  /** For a short exchange, which a response that trickles in must not prolong. */
  public static TimeLimits within(Duration whole) {
    return new TimeLimits(whole, whole, Optional.of(whole));
  }

  TimeLimits forRequest(Request request) {
    return request.lengthy() ? new TimeLimits(connect, silence, Optional.empty()) : this;
  }
}
