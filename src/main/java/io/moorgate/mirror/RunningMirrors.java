package io.moorgate.mirror;

import static java.util.Objects.requireNonNull;

import io.micrometer.core.instrument.MeterRegistry;
import io.moorgate.config.Config;
import io.moorgate.config.Mirror;
import io.moorgate.config.Mirrors;
import io.moorgate.oci.Host;
import io.moorgate.threads.Periodic;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The mirrors of the config in force, and their upkeep. */
final class RunningMirrors implements AutoCloseable {
  private final Supplier<Config> configs;
  private final MirrorContext context;
  private final MeterRegistry metrics;
  private final Map<Host, PullThrough> running = new HashMap<>();
  private final Periodic upkeep =
      new Periodic("tend the caches", Duration.ofSeconds(1), this::tend);
  private final Periodic reports =
      new Periodic(
          "report on the mirrors",
          Duration.ofMinutes(10),
          () -> all().forEach(PullThrough::report));
  private @Nullable Mirrors followed;

  RunningMirrors(Supplier<Config> configs, MirrorContext context, MeterRegistry metrics) {
    this.configs = configs;
    this.context = context;
    this.metrics = metrics;
  }

  void start() {
    upkeep.start();
    upkeep.runSoon();
    reports.start();
  }

  /** Empty if the entry has just been removed. */
  synchronized Optional<PullThrough> of(Mirror mirror) {
    follow();
    return Optional.ofNullable(running.get(mirror.upstream()));
  }

  synchronized List<PullThrough> all() {
    follow();
    return List.copyOf(running.values());
  }

  private void tend() {
    for (PullThrough mirror : all()) {
      var unused = mirror.expireIfDue();
    }
  }

  private void follow() {
    Mirrors mirrors = configs.get().mirrors();
    if (mirrors.equals(followed)) {
      return;
    }
    followed = mirrors;
    for (Host upstream : List.copyOf(running.keySet())) {
      if (mirrors.of(upstream).isEmpty()) {
        requireNonNull(running.remove(upstream)).close();
      }
    }
    for (Mirror mirror : mirrors.all()) {
      running
          .computeIfAbsent(mirror.upstream(), key -> new PullThrough(mirror, context, metrics))
          .follow(mirror);
    }
  }

  @Override
  public synchronized void close() {
    upkeep.close();
    reports.close();
    running.values().forEach(PullThrough::report);
    running.values().forEach(PullThrough::close);
  }
}
