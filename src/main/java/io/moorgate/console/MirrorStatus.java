package io.moorgate.console;

import io.moorgate.config.Mirror;
import io.moorgate.doctor.MirrorSeries;
import io.moorgate.text.ByteCount;
import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;

/** One mirror, by the metrics of the process that serves it. */
record MirrorStatus(Mirror mirror, String metrics) {
  private static final List<String> STATES = List.of("up", "down", "rate_limited", "login_refused");

  Map<String, Object> values() {
    String state =
        STATES.stream()
            .filter(name -> sum("upstream_state", "state=\"" + name + "\"") > 0)
            .findFirst()
            .orElse("not asked yet");
    boolean known = series("cache_bytes", "").findAny().isPresent();
    return Map.of(
        "upstream", mirror.upstream().toString(),
        "known", known,
        "state", known ? state.replace('_', ' ') : "no figures",
        "verdict", state.equals("up") ? "ok" : STATES.contains(state) ? "warn" : "skip",
        "cached", ByteCount.readable(sum("cache_bytes", "")),
        "room", ByteCount.readable(mirror.maxKibibytes() * 1024),
        "hits",
            sum("requests_total", "outcome=\"hit\"") + sum("requests_total", "outcome=\"stale\""),
        "misses", sum("requests_total", "outcome=\"miss\""),
        "saved", ByteCount.readable(sum("saved_bytes_total", "")));
  }

  private long sum(String metric, String label) {
    return (long) series(metric, label).sum();
  }

  private DoubleStream series(String metric, String label) {
    return new MirrorSeries(mirror, List.of(metrics)).values(metric, label);
  }
}
