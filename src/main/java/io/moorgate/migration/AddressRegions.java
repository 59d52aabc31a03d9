package io.moorgate.migration;

import static java.util.Comparator.comparingInt;

import io.moorgate.text.Network;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * The parts into which the ranges of an ACL divide all addresses. Two ranges are apart or one holds
 * the other, so a part is known by the smallest range that holds it, and the rest by none.
 */
record AddressRegions(List<Network> ranges) {
  List<Optional<Network>> all() {
    return Stream.concat(Stream.of(Optional.<Network>empty()), ranges.stream().map(Optional::of))
        .toList();
  }

  /** The fewest ranges that make up these parts. */
  List<Network> union(Set<Optional<Network>> parts) {
    return Network.all().stream().flatMap(family -> within(family, parts).stream()).toList();
  }

  private List<Network> within(Network range, Set<Optional<Network>> parts) {
    if (ranges.stream().noneMatch(other -> range.contains(other) && !range.equals(other))) {
      Optional<Network> part =
          ranges.stream().filter(other -> other.contains(range)).max(comparingInt(Network::bits));
      return parts.contains(part) ? List.of(range) : List.of();
    }
    List<Network> found =
        range.halves().stream().flatMap(half -> within(half, parts).stream()).toList();
    return found.equals(range.halves()) ? List.of(range) : found;
  }
}
