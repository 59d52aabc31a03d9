package io.moorgate.inventory;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.moorgate.testing.TestClock;
import io.moorgate.text.Failure;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class RepositoryNamesTest {
  private final TestClock clock = new TestClock();
  private final AtomicInteger readings = new AtomicInteger();
  private volatile Supplier<List<String>> registry = List::of;

  @AutoClose
  private final RepositoryNames names =
      new RepositoryNames(
          () -> {
            readings.incrementAndGet();
            return registry.get();
          },
          clock);

  @Test
  void aSmallRegistryShowsAPushAtOnceAndIsNotReadAgainForALaterPage() {
    assertThat(names.get(false).join()).isEmpty();
    registry = () -> List.of("new");

    assertThat(names.get(false).join()).containsExactly("new");
    assertThat(names.get(true).join()).containsExactly("new");
    assertThat(readings).hasValue(2);
  }

  @Test
  void aLargeOneIsReadInTheBackgroundAfterARestWhileItsLastListStandsIn() {
    registry = () -> slowly(1000);
    names.get(false).join();
    var finished = new CompletableFuture<List<String>>();
    registry = finished::join;

    clock.advance(Duration.ofSeconds(29));
    assertThat(names.get(false).join()).hasSize(1000);
    assertThat(readings).hasValue(1);

    clock.advance(Duration.ofSeconds(2));
    assertThat(names.get(false).join()).hasSize(1000);
    finished.complete(slowly(1001));
    await().until(() -> names.get(false).join().size() == 1001);
  }

  @Test
  void anOldListDoesNotStandInForARegistryThatIsDown() {
    registry = () -> slowly(1000);
    names.get(false).join();
    registry =
        () -> {
          throw new Failure("it is down");
        };
    clock.advance(Duration.ofMinutes(6));

    assertThatThrownBy(names.get(false)::join).hasMessageContaining("it is down");
  }

  private List<String> slowly(int count) {
    clock.advance(Duration.ofSeconds(3));
    return IntStream.range(0, count).mapToObj(n -> "r" + n).toList();
  }
}
