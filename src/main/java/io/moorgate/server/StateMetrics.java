package io.moorgate.server;

import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.moorgate.keys.Certificates;
import io.moorgate.keys.CertifiedKey;
import io.moorgate.store.LiveState;
import io.moorgate.store.StateSection;
import java.time.Instant;
import java.util.EnumSet;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Supplier;

/** Gauges of the state in force. */
final class StateMetrics {
  private StateMetrics() {}

  static void register(LiveState state, Supplier<CertifiedKey> serving, MeterRegistry metrics) {
    // Only the registry reads its Secret.
    for (StateSection section : EnumSet.complementOf(EnumSet.of(StateSection.REGISTRY))) {
      invalid(section, () -> state.rejected(section), metrics);
    }
    Gauge.builder("moorgate.users", () -> state.get().users().entries().size())
        .description("Local users")
        .register(metrics);
    expiry(metrics, "signing", () -> state.get().tokens().map(t -> t.key().pair().expires()));
    expiry(
        metrics,
        "ca",
        () -> state.get().tokens().map(t -> Certificates.end(t.key().roots().get(0))));
    expiry(metrics, "serving", () -> Optional.of(serving.get().expires()));
  }

  static void invalid(StateSection section, Supplier<Number> files, MeterRegistry metrics) {
    Gauge.builder("moorgate.state.invalid", files)
        .description("Files with faults, for which the last good version stands in")
        .tag("part", section.name().toLowerCase(Locale.ROOT))
        .register(metrics);
  }

  private static void expiry(MeterRegistry metrics, String name, Supplier<Optional<Instant>> end) {
    Gauge.builder(
            "moorgate.certificate.expiry.timestamp.seconds",
            () -> end.get().map(Instant::getEpochSecond).orElse(0L))
        .description("When a certificate expires; 0 if there is none")
        .tag("certificate", name)
        .register(metrics);
  }
}
