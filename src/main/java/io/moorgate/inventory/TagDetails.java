package io.moorgate.inventory;

import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.SortedSet;

/**
 * What a tag stands for. Every text in it is whatever the pusher wrote.
 *
 * @param bytes what a pull of the first platform transfers
 * @param attachments signatures and the like, by kind; none of them is verified
 */
public record TagDetails(
    Kind kind,
    String digest,
    long bytes,
    Optional<Instant> created,
    List<String> platforms,
    SortedSet<String> attachments,
    SortedMap<String, String> labels) {

  /** Which program pulls it. */
  public enum Kind {
    IMAGE,
    CHART,
    OTHER
  }
}
