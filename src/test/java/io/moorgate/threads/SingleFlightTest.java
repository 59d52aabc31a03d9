package io.moorgate.threads;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import org.junit.jupiter.api.Test;

class SingleFlightTest {
  private final SingleFlight<String, Integer> flight = new SingleFlight<>();

  @Test
  void callersShareWorkOnlyWhileItRunsAndCannotCancelEachOther() {
    List<Runnable> queue = new ArrayList<>();
    var first = flight.run("key", queue::add, () -> 1);
    var second = flight.run("key", queue::add, () -> 2);
    first.cancel(true);
    assertThat(queue).hasSize(1);
    queue.get(0).run();
    assertThat(second).isCompletedWithValue(1);
    assertThat(flight.run("key", Runnable::run, () -> 3)).isCompletedWithValue(3);
  }

  @Test
  void aRejectionFailsTheCallerAndIsNotRemembered() {
    Executor full =
        task -> {
          throw new RejectedExecutionException();
        };
    assertThat(flight.run("key", full, () -> 1)).isCompletedExceptionally();
    assertThat(flight.run("key", Runnable::run, () -> 2)).isCompletedWithValue(2);
  }

  @Test
  void workThatCannotBeStartedDoesNotHoldItsKey() {
    assertThat(
            flight.share(
                "key",
                () -> {
                  throw new IllegalStateException();
                }))
        .isCompletedExceptionally();
    assertThat(flight.run("key", Runnable::run, () -> 2)).isCompletedWithValue(2);
  }
}
