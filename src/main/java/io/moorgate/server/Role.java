package io.moorgate.server;

import io.micrometer.core.instrument.MeterRegistry;
import io.moorgate.config.AuditDestination;
import io.moorgate.config.Config;
import java.time.Clock;

/** What a process is: the whole service, or the mirrors alone. */
public abstract sealed class Role implements AutoCloseable permits Service, MirrorService {
  /** The config in force. */
  abstract Config config();

  abstract AuditDestination auditDestination();

  abstract Clock clock();

  /** Starts the work in the background. */
  abstract void start(MeterRegistry metrics);

  @Override
  public abstract void close();
}
