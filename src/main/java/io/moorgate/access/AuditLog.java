package io.moorgate.access;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.moorgate.config.AuditDestination;
import io.moorgate.text.Failure;
import io.moorgate.threads.Periodic;
import io.moorgate.threads.Threads;
import io.moorgate.threads.Unexpected;
import java.io.ByteArrayOutputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jboss.logging.Logger;

/**
 * Writes audit events as JSON lines, on a thread of its own. A disk that is full or a reader that
 * stalls never holds a request up: events are dropped then, and counted.
 */
public final class AuditLog implements Consumer<Supplier<FlatJson>>, AutoCloseable {
  private static final Logger LOG = Logger.getLogger(AuditLog.class);
  private static final int MAX_WAITING_BYTES = 2 << 20;
  private static final Duration FLUSH = Duration.ofMillis(50);

  private final Supplier<AuditDestination> destination;
  private final Queue<byte[]> waiting = new ConcurrentLinkedQueue<>();
  private final Semaphore room = new Semaphore(MAX_WAITING_BYTES);
  private final AtomicLong dropped = new AtomicLong();
  private final Periodic writer = new Periodic("write the audit log", FLUSH, this::flush);
  private boolean failing;

  public AuditLog(Supplier<AuditDestination> destination) {
    this.destination = destination;
    writer.start();
  }

  @Override
  public void accept(Supplier<FlatJson> event) {
    if (!destination.get().on()) {
      return;
    }
    byte[] line = event.get().toString().getBytes(US_ASCII);
    if (room.tryAcquire(line.length + 1)) {
      waiting.add(line);
    } else {
      dropped.incrementAndGet();
    }
  }

  /** How many events were lost. */
  public long dropped() {
    return dropped.get();
  }

  private synchronized void flush() {
    var batch = new ByteArrayOutputStream();
    int events = 0;
    // Room is given back only below, so this ends.
    for (byte[] line = waiting.poll(); line != null; line = waiting.poll()) {
      batch.writeBytes(line);
      batch.write('\n');
      events++;
    }
    if (events == 0) {
      return;
    }
    room.release(batch.size());
    try {
      write(batch.toByteArray());
      failing = false;
    } catch (Failure e) {
      dropped.addAndGet(events);
      if (!failing) {
        LOG.warnf("%s; events are dropped until that ends", e.getMessage());
      }
      failing = true;
    }
  }

  /** The file is opened for each batch, so it can be rotated by a plain rename. */
  private void write(byte[] lines) {
    Optional<Path> file = destination.get().file();
    if (file.isEmpty()) {
      System.out.write(lines, 0, lines.length);
      System.out.flush();
      return;
    }
    try (var out = new FileOutputStream(file.get().toFile(), true)) {
      out.write(lines);
    } catch (IOException e) {
      throw Failure.of("cannot write the audit log", e);
    }
  }

  @Override
  public void close() {
    writer.close();
    // A reader that has stalled must not hold up the stop either.
    CompletableFuture.runAsync(
            this::flush, task -> Threads.daemons("audit").newThread(task).start())
        .orTimeout(2, TimeUnit.SECONDS)
        .exceptionally(
            failure -> {
              LOG.warnf(
                  "the last audit events are lost: %s",
                  Failure.explain(Unexpected.screen(failure)));
              return null;
            })
        .join();
  }
}
