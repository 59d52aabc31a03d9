package io.moorgate.store;

import static java.util.stream.Collectors.toSet;

import io.moorgate.config.Config;
import io.moorgate.text.Fault;
import java.time.Clock;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;
import org.jboss.logging.Logger;

/** The snapshot in force, swapped whole whenever the store changes. */
public final class LiveState implements Supplier<Snapshot> {
  private static final Logger LOG = Logger.getLogger(LiveState.class);

  private final Store store;
  private final SnapshotReader reader;
  private final List<Runnable> listeners = new CopyOnWriteArrayList<>();
  private List<StateDocument> documents;
  private boolean watched;
  private volatile Snapshot snapshot;
  private volatile List<SnapshotReader.Rejection> rejections = List.of();

  /**
   * Reads the state.
   *
   * @throws InvalidFile with every fault
   */
  public LiveState(Store store, Clock clock) {
    this.store = store;
    this.reader = new SnapshotReader(store, clock);
    this.documents = store.read();
    this.snapshot = reader.first(documents);
  }

  /** Reads the state once more, before it is watched. What has not changed is not parsed again. */
  synchronized void readAgain() {
    documents = store.read();
    snapshot = reader.first(documents);
  }

  /** Starts to follow the store. */
  public void watch() {
    store.watch(this::reload);
  }

  @Override
  public Snapshot get() {
    return snapshot;
  }

  /** Runs {@code listener} after each swap. It must be quick. */
  public void onChange(Runnable listener) {
    listeners.add(listener);
  }

  /** How many documents of a section have faults, so that an older version stands in. */
  public long rejected(StateSection section) {
    return rejections.stream()
        .filter(rejection -> rejection.document().section() == section)
        .count();
  }

  private synchronized void reload(List<StateDocument> current) {
    if (watched && current.equals(documents)) {
      return;
    }
    boolean edited = !editable(current).equals(editable(documents));
    var reading = reader.read(current);
    List<SnapshotReader.Rejection> known = rejections;
    Config before = snapshot.config();
    documents = current;
    snapshot = reading.snapshot().orElseThrow();
    rejections = reading.rejections();
    listeners.forEach(Runnable::run);
    if (edited && rejections.isEmpty()) {
      LOG.info("reloaded the state");
    }
    if (!watched || !snapshot.config().equals(before)) {
      warnOfFailedTests(snapshot.config());
    }
    watched = true;
    rejections.stream().filter(rejection -> !known.contains(rejection)).forEach(this::report);
  }

  static void warnOfFailedTests(Config config) {
    config.failedTests().forEach(fault -> LOG.warnf("%s; the rules are in force anyway", fault));
  }

  /** The people change with every sign-in, which is no news for the log. */
  private static Set<StateDocument> editable(List<StateDocument> all) {
    return all.stream()
        .filter(document -> document.section() != StateSection.PEOPLE)
        .collect(toSet());
  }

  /** Why each document that has faults was not taken. */
  public List<Fault> faults() {
    return rejections.stream().flatMap(rejection -> rejection.faults().stream()).toList();
  }

  private void report(SnapshotReader.Rejection rejection) {
    rejection
        .faults()
        .forEach(fault -> LOG.errorf("%s; the last good version stays in force", fault));
    store.reportRejected(rejection.document(), Fault.lines(rejection.faults()));
  }
}
