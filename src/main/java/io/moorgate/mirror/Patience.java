package io.moorgate.mirror;

import io.moorgate.http.TimeLimits;
import java.time.Duration;

/**
 * How long we wait for an upstream.
 *
 * @param call for a manifest, a token or a page of a list, and between two bytes of a layer
 * @param withCopy for its word on a tag or a list, before the cached one is served
 */
public record Patience(Duration call, Duration withCopy) {
  /** containerd waits 30 seconds for an answer to begin. */
  public static final Patience USUAL = new Patience(Duration.ofSeconds(25), Duration.ofSeconds(5));

  TimeLimits limits() {
    return TimeLimits.within(call);
  }
}
