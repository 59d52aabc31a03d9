package io.moorgate.mirror;

import static io.moorgate.mirror.MockUpstream.status;
import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import org.junit.jupiter.api.Test;

class FitnessTest extends MirrorFixture {
  @Test
  void anEmptyCacheIsUnfitUntilItsUpstreamIsBackWhichItFindsOutForItself() {
    upstream.on("", status(503));
    eventually(() -> !isFit() && upstreamIs("down"));

    upstream.recover();
    long calls = upstream.count("");
    assertThat(isFit()).isFalse();
    assertThat(upstream.count("")).as("it does not ask at each turn").isEqualTo(calls);

    doors.clock.advance(Duration.ofSeconds(10));
    eventually(this::isFit);
  }

  @Test
  void aCacheWithContentIsFitThroughAnOutage() {
    cache("app", random(1000));
    upstream.on("", status(503));

    assertThat(get(UP + "app/manifests/1").statusCode()).isEqualTo(503);
    assertThat(upstreamIs("down")).isTrue();
    assertThat(isFit()).isTrue();
  }
}
