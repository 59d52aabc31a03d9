package io.moorgate.server;

import io.micrometer.core.instrument.MeterRegistry;
import io.moorgate.access.Audit;
import io.moorgate.config.AuditDestination;
import io.moorgate.config.Config;
import io.moorgate.gate.KeylessGate;
import io.moorgate.gate.RemoteGate;
import io.moorgate.store.PublicState;
import io.moorgate.store.StateSection;
import io.moorgate.text.Address;
import io.moorgate.threads.Periodic;
import java.time.Clock;
import java.time.Duration;
import java.util.Optional;

/** {@code moorgate mirror}, which faces the upstreams, and so holds no user and no key. */
public final class MirrorService extends Role {
  private final PublicState.Source state;
  private final Optional<RemoteGate> remote;
  private final Clock clock;
  private final Periodic reloads;

  /**
   * Prepares the service.
   *
   * @param gate a Moorgate to ask about the callers that it cannot judge
   */
  public MirrorService(PublicState.Source state, Optional<Address> gate, Clock clock) {
    this.state = state;
    this.remote = gate.map(RemoteGate::new);
    this.clock = clock;
    this.reloads = new Periodic("reload the state", Duration.ofSeconds(1), state::reload);
  }

  KeylessGate gate(Audit audit) {
    return new KeylessGate(state, remote, audit, clock);
  }

  @Override
  Config config() {
    return state.get().config();
  }

  /** A file that the config names is on Moorgate's disk, which this process need not share. */
  @Override
  AuditDestination auditDestination() {
    return new AuditDestination(config().auditLog().on(), Optional.empty());
  }

  @Override
  Clock clock() {
    return clock;
  }

  @Override
  void start(MeterRegistry metrics) {
    reloads.start();
    StateMetrics.invalid(StateSection.CONFIG, () -> state.isInvalid() ? 1 : 0, metrics);
  }

  @Override
  public void close() {
    reloads.close();
    remote.ifPresent(RemoteGate::close);
  }
}
