package io.moorgate.threads;

import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class PeriodicTest {
  @Test
  void aTaskThatFailedRunsAgainWhenAsked() {
    var runs = new AtomicInteger();
    Runnable failing =
        () -> {
          if (runs.incrementAndGet() == 1) {
            throw new StackOverflowError();
          }
          throw new IllegalStateException("run " + runs);
        };
    try (var periodic = new Periodic("do the test's task", Duration.ofDays(1), failing)) {
      periodic.start();
      periodic.runSoon();
      await().until(() -> runs.get() == 1);
      periodic.runSoon();
      await().until(() -> runs.get() == 2);
      periodic.runSoon();
      await().until(() -> runs.get() == 3);
    }
  }
}
