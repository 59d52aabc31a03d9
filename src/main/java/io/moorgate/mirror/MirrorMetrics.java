package io.moorgate.mirror;

import static java.util.Objects.requireNonNull;

import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.moorgate.cache.Cache;
import io.moorgate.oci.Host;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Supplier;

/** What one mirror has done, for Prometheus and for the log. */
final class MirrorMetrics implements AutoCloseable {
  private final MeterRegistry registry;
  private final UpstreamHealth health;
  private final Tags tags;
  private final List<Meter> meters = new ArrayList<>();
  private final Map<Outcome, Counter> requests = new EnumMap<>(Outcome.class);
  private final Counter saved;
  private final Counter fetched;

  MirrorMetrics(MeterRegistry registry, Host upstream, UpstreamHealth health, Cache cache) {
    this.registry = registry;
    this.health = health;
    this.tags = Tags.of("upstream", upstream.toString());
    for (Outcome outcome : Outcome.values()) {
      requests.put(
          outcome,
          counter(
              "requests", "Requests to a mirror, by how they ended", "outcome", label(outcome)));
    }
    this.saved = counter("saved.bytes", "Bytes served that the upstream did not have to send");
    this.fetched = counter("fetched.bytes", "Bytes that the upstream has sent");
    gauge("cache.bytes", "What the cache takes on disk", cache::bytes);
    gauge(
        "rate.limit.remaining",
        "What is left of the upstream's rate limit; NaN if it does not tell",
        () -> health.remaining().stream().asDoubleStream().findFirst().orElse(Double.NaN));
    for (UpstreamHealth.State state : UpstreamHealth.State.values()) {
      gauge(
          "upstream.state",
          "1 for the state that the last call to the upstream showed",
          () -> health.state() == state ? 1 : 0,
          "state",
          label(state));
    }
  }

  private Counter counter(String name, String description, String... labels) {
    var counter =
        Counter.builder("moorgate.mirror." + name)
            .description(description)
            .tags(tags.and(labels))
            .register(registry);
    meters.add(counter);
    return counter;
  }

  private void gauge(String name, String description, Supplier<Number> value, String... labels) {
    meters.add(
        Gauge.builder("moorgate.mirror." + name, value)
            .description(description)
            .tags(tags.and(labels))
            .register(registry));
  }

  private static String label(Enum<?> value) {
    return value.name().toLowerCase(Locale.ROOT);
  }

  void served(Outcome outcome, long bytes) {
    requireNonNull(requests.get(outcome)).increment();
    if (outcome != Outcome.MISS) {
      saved.increment((double) bytes);
    }
  }

  void fetched(long bytes) {
    fetched.increment((double) bytes);
  }

  /** Empty until the mirror is used. */
  Optional<String> summary() {
    long hits = count(Outcome.HIT) + count(Outcome.STALE);
    OptionalLong left = health.remaining();
    return health.state() == UpstreamHealth.State.UNKNOWN && hits == 0
        ? Optional.empty()
        : Optional.of(
            "upstream %s, %d hits, %d misses, %d failures, %d MiB saved%s"
                .formatted(
                    label(health.state()),
                    hits,
                    count(Outcome.MISS),
                    count(Outcome.FAILED),
                    (long) saved.count() >> 20,
                    left.isPresent() ? ", " + left.getAsLong() + " left of the rate limit" : ""));
  }

  private long count(Outcome outcome) {
    return (long) requireNonNull(requests.get(outcome)).count();
  }

  @Override
  public void close() {
    meters.forEach(registry::remove);
  }
}
