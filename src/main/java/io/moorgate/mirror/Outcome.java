package io.moorgate.mirror;

/** How a request to a mirror ended. */
enum Outcome {
  /** The upstream sent no content for it. */
  HIT,
  MISS,
  /** Served from the cache, though the upstream could not say whether that is current. */
  STALE,
  NOT_FOUND,
  FAILED
}
