package io.moorgate.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.config.Config;
import io.moorgate.config.Mirror;
import io.moorgate.identity.Identity;
import io.moorgate.oci.Action;
import io.moorgate.oci.Host;
import io.moorgate.text.InvalidFile;
import io.moorgate.text.TextFile;
import java.time.Duration;
import java.util.EnumSet;
import java.util.Optional;
import java.util.regex.Pattern;

/** The input is a {@code moorgate.yaml}. */
final class ConfigFuzzer {
  private static final Pattern QUOTABLE = Pattern.compile("[ -~&&[^\"\\\\]]+");

  private ConfigFuzzer() {}

  static boolean accepts(byte[] input) {
    Optional<Config> config =
        Promises.attempt(InvalidFile.class, () -> TextFile.decode("f", input))
            // That key would have the fuzzer read the files of this machine.
            .filter(file -> !file.text().contains("caFile"))
            .flatMap(file -> Promises.attempt(InvalidFile.class, () -> Config.parse(file)));
    config.ifPresent(ConfigFuzzer::check);
    return config.isPresent();
  }

  private static void check(Config config) {
    // These stand between quotes in a challenge.
    assertThat(config.realm()).matches(QUOTABLE);
    assertThat(config.token().service()).matches(QUOTABLE);
    assertThat(Host.parse(config.host().toString())).isEqualTo(config.host());
    assertThat(config.token().lifetime()).isBetween(Duration.ofMinutes(1), Duration.ofDays(1));
    for (Mirror mirror : config.mirrors().all()) {
      assertThat(config.mirrors().serving(mirror.prefix() + "/a")).contains(mirror);
      assertThat(mirror.serviceName()).matches("[a-z][a-z0-9-]{0,61}[a-z0-9]");
      assertThat(mirror.maxKibibytes()).isPositive();
    }
    for (Action action : EnumSet.complementOf(EnumSet.of(Action.PULL))) {
      assertThat(config.policy().decide(new Identity.Namespace("a"), action, "a").allowed())
          .as("a namespace may %s", action)
          .isFalse();
    }
  }
}
