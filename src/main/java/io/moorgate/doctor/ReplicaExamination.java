package io.moorgate.doctor;

import io.moorgate.config.Config;
import io.moorgate.http.Origin;
import io.moorgate.http.OutgoingHttp;
import io.moorgate.http.ProxySettings;
import io.moorgate.http.TimeLimits;
import io.moorgate.store.Snapshot;
import io.moorgate.text.Fault;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** The links that a replica can examine for itself. It has no right to look at Pods or webhooks. */
public record ReplicaExamination(Snapshot state, List<Fault> faults, Instant now) {
  private static final TimeLimits LIMITS = TimeLimits.within(Duration.ofSeconds(3));

  /**
   * One finding.
   *
   * @param verdict ok, skip, warn or fail
   */
  public record Line(String verdict, String link, String text, String fix) {}

  /** It blocks. */
  public List<Line> lines() {
    Config config = state.config();
    List<Line> lines = new ArrayList<>();
    faults.forEach(
        fault ->
            lines.add(
                new Line(
                    "fail",
                    "state",
                    fault.toString(),
                    "correct that file; its last good version is in force")));
    if (faults.isEmpty()) {
      lines.add(new Line("ok", "state", "the config, the users and the keys are valid", ""));
    }
    try (var http =
        new OutgoingHttp(ProxySettings.fromEnvironment(), config.registry().roots(), LIMITS)) {
      Handshake realm = Handshake.with(Origin.of(config.url()), http);
      lines.add(line("certificates", new CertificateCheck(state, now).examine(realm, false)));
      lines.add(challenge(config, http));
    }
    return lines;
  }

  private static Line challenge(Config config, OutgoingHttp http) {
    var probe =
        new RegistryProbe(http, config, RegistryProbe.Addresses.of(config), Optional.empty());
    try {
      return line("challenge", new ChallengeCheck(probe, config).examine());
    } catch (RegistryProbe.NoResponse e) {
      // A replica often cannot reach the address that its clients use.
      return new Line("skip", "challenge", "cannot be examined from here: " + e.getMessage(), "");
    }
  }

  private static Line line(String link, Finding<?> finding) {
    if (finding instanceof Finding.Sound<?> sound) {
      return new Line("ok", link, sound.summary(), "");
    } else if (finding instanceof Finding.Skipped<?> skipped) {
      return new Line("skip", link, skipped.reason(), "");
    } else if (finding instanceof Finding.Warning<?> warning) {
      return new Line("warn", link, warning.problem(), warning.fix());
    }
    var broken = (Finding.Broken<?>) finding;
    return new Line("fail", link, broken.problem(), broken.fix());
  }
}
