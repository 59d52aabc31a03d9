package io.moorgate.server;

import io.micrometer.core.instrument.MeterRegistry;
import io.moorgate.cluster.Watch;
import io.moorgate.config.AuditDestination;
import io.moorgate.config.Config;
import io.moorgate.controller.CaBundleReconciler;
import io.moorgate.identity.PasswordCheck;
import io.moorgate.injection.ClusterView;
import io.moorgate.injection.NoClusterView;
import io.moorgate.keys.CertifiedKey;
import io.moorgate.lifecycle.CollectionLock;
import io.moorgate.login.LoginDispatcher;
import io.moorgate.server.tls.ServingCertificate;
import io.moorgate.server.tls.SuppliedCertificate;
import io.moorgate.store.KeyRenewal;
import io.moorgate.store.LiveState;
import io.moorgate.store.ServingKey;
import io.moorgate.store.StateInitializer;
import io.moorgate.store.Store;
import io.moorgate.store.TokenFiles;
import io.moorgate.threads.Periodic;
import io.moorgate.threads.Threads;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Everything that runs for as long as the process serves, whatever the HTTP server is. */
public final class Service extends Role {
  private static final Duration TICK = Duration.ofSeconds(1);
  private static final int MAX_WAITING_HASHES = 256;

  private final Platform platform;
  private final Clock clock;
  private final LiveState state;
  private final Optional<ClusterJobs> cluster;
  private final Supplier<CertifiedKey> certificate;
  private final Periodic renewal;
  private final Periodic presentation;
  private final Periodic tokenUses;
  private final ExecutorService hashing;
  private final LoginDispatcher logins;

  /**
   * A service that stays, and so does the controller's work in a cluster. Creates what state is
   * missing, and reads it all.
   *
   * @param tlsHost the address of the TLS port
   * @param supplied what that port presents in place of the stored certificate
   * @throws Failure if the state is invalid or out of reach
   */
  public static Service resident(
      Platform platform, String tlsHost, Optional<SuppliedCertificate> supplied, Clock clock) {
    return new Service(platform, hostsOf(platform, tlsHost), supplied, true, clock);
  }

  /**
   * The same for a process that is started for a request. It leaves the controller's work to {@code
   * reconcile}, lists nothing outside its own namespace, and looks a caller's namespace up.
   */
  public static Service serverless(Platform platform, Clock clock) {
    return new Service(platform, List.of("localhost"), Optional.empty(), false, clock);
  }

  private Service(
      Platform platform,
      List<String> tlsHosts,
      Optional<SuppliedCertificate> supplied,
      boolean resident,
      Clock clock) {
    this.platform = platform;
    this.clock = clock;
    Store store = platform.store();
    this.state = new LiveState(store, clock);
    ServingKey first = new StateInitializer(store, tlsHosts, clock).prepare(state);
    this.cluster = resident ? platform.createJobs(state) : Optional.empty();
    Optional<CaBundleReconciler> bundles = cluster.map(ClusterJobs::bundles);

    var keys = new KeyRenewal(store, tlsHosts, clock);
    this.renewal =
        new Periodic(
            "renew the keys",
            TICK,
            () -> {
              new TokenFiles(store).removeOrphansIfAny(state.get());
              keys.alsoFor(bundles.map(CaBundleReconciler::hosts).orElse(List.of()))
                  .renew(state.get());
            });
    if (supplied.isPresent()) {
      // Whoever issues that certificate keeps the webhooks' caBundle too.
      this.certificate = supplied.get()::pair;
      this.presentation = new Periodic("reload the TLS certificate", TICK, supplied.get()::reload);
    } else {
      var stored = new ServingCertificate(first, bundles, clock);
      this.certificate = stored::pair;
      this.presentation =
          new Periodic(
              "publish the webhook's CA",
              TICK,
              () -> state.get().serving().ifPresent(stored::follow));
    }
    // One core is left for the callers who need no hash.
    int cores = Runtime.getRuntime().availableProcessors();
    this.hashing = Threads.bounded("hash", Math.max(1, cores - 1), MAX_WAITING_HASHES);
    this.logins = new LoginDispatcher(new PasswordCheck(hashing), platform.namespaces(), clock);
    this.tokenUses =
        new Periodic(
            "note when tokens were used",
            TICK,
            () -> logins.tokenUses().writeIfDue(store, state.get(), clock.instant()));
  }

  private static List<String> hostsOf(Platform platform, String tlsHost) {
    List<String> hosts = new ArrayList<>(List.of("localhost", "127.0.0.1"));
    hosts.addAll(platform.serviceHosts());
    if (!tlsHost.equals("0.0.0.0") && !tlsHost.contains(":")) {
      hosts.add(tlsHost);
    }
    return hosts;
  }

  @Override
  void start(MeterRegistry metrics) {
    state.onChange(presentation::runSoon);
    state.watch();
    renewal.start();
    presentation.start();
    tokenUses.start();
    cluster.ifPresent(jobs -> jobs.start(metrics, presentation::runSoon));
    StateMetrics.register(state, certificate, metrics);
    WatchMetrics.register(this::watches, metrics, clock);
  }

  private Stream<Watch<?, ?>> watches() {
    return Stream.concat(platform.stateWatches(), cluster.stream().flatMap(ClusterJobs::watches));
  }

  public LiveState state() {
    return state;
  }

  @Override
  Config config() {
    return state.get().config();
  }

  @Override
  AuditDestination auditDestination() {
    return config().auditLog();
  }

  @Override
  Clock clock() {
    return clock;
  }

  Platform platform() {
    return platform;
  }

  LoginDispatcher logins() {
    return logins;
  }

  boolean isCollectingInFolder() {
    return platform.collectionLock().filter(CollectionLock::isTaken).isPresent();
  }

  boolean isCollectingInCluster() {
    return cluster.filter(jobs -> !jobs.readOnlyLock().all().isEmpty()).isPresent();
  }

  ClusterView clusterView() {
    return cluster.<ClusterView>map(ClusterJobs::view).orElseGet(NoClusterView::new);
  }

  /** What the TLS port presents now. */
  CertifiedKey certificate() {
    return certificate.get();
  }

  @Override
  public void close() {
    renewal.close();
    presentation.close();
    cluster.ifPresent(ClusterJobs::close);
    hashing.shutdownNow();
    logins.close();
    writeLastTokenUses();
    platform.close();
  }

  /** A serverless process ends soon after its last request. */
  private void writeLastTokenUses() {
    var written =
        Threads.supply(
            task -> Threads.daemons("last-uses").newThread(task).start(),
            () -> {
              logins.tokenUses().write(platform.store(), state.get(), clock.instant());
              return true;
            });
    // They are not worth a stop that fails, or that waits for a store out of reach.
    written.exceptionally(failure -> false).completeOnTimeout(false, 2, TimeUnit.SECONDS).join();
    tokenUses.close();
  }
}
