package io.moorgate.doctor;

import io.moorgate.config.Config;
import io.moorgate.config.Mirror;
import io.moorgate.text.Failure;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.DoubleStream;

/** The link "mirror": what the metrics say of one upstream and its cache. */
record MirrorCheck(Mirror mirror, List<String> pages) {
  /** Reports on each mirror that the replicas serve. What is cached gets through in any state. */
  static void examineAll(Config config, ReplicaMetrics metrics, String hint, Report report) {
    List<String> pages;
    try {
      pages = config.mirrors().all().isEmpty() ? List.of() : metrics.pages();
    } catch (Failure e) {
      report.skip("mirror", Failure.explain(e) + "; to see the upstreams' state, " + hint);
      return;
    }
    for (Mirror mirror : config.mirrors().all()) {
      report.optionalLink("mirror", new MirrorCheck(mirror, pages)::examine);
    }
  }

  private Optional<Finding<Mirror>> examine() {
    if (values("requests_total", "").findAny().isEmpty()) {
      return Optional.empty();
    }
    String name = mirror.upstream().toString();
    OptionalDouble left = values("rate_limit_remaining", "").min();
    String counts =
        "%d hits, %d misses, %d MiB saved%s"
            .formatted(
                requests("hit") + requests("stale"),
                requests("miss"),
                (long) values("saved_bytes_total", "").sum() >> 20,
                left.isPresent()
                    ? ", %.0f left of the rate limit".formatted(left.getAsDouble())
                    : "");
    if (is("login_refused")) {
      return warning(
          name + " refuses the mirror's login; " + counts,
          "correct " + mirror.prefix() + ".password, or the login that the mirror's log names");
    } else if (is("rate_limited")) {
      return warning(
          name + " has reached its rate limit; " + counts,
          "wait, or give the mirror a login with a higher limit");
    } else if (is("down")) {
      return warning(
          name + " is down; " + counts,
          "see that the mirror can reach " + mirror.url() + "; its log says why not");
    }
    return Optional.of(
        new Finding.Sound<>(
            mirror, name + (is("up") ? " is up; " : " has not been asked yet; ") + counts));
  }

  private Optional<Finding<Mirror>> warning(String problem, String fix) {
    return Optional.of(new Finding.Warning<>(mirror, problem, fix));
  }

  private boolean is(String state) {
    return values("upstream_state", "state=\"" + state + "\"").sum() > 0;
  }

  private long requests(String outcome) {
    return (long) values("requests_total", "outcome=\"" + outcome + "\"").sum();
  }

  private DoubleStream values(String metric, String label) {
    return new MirrorSeries(mirror, pages).values(metric, label);
  }
}
