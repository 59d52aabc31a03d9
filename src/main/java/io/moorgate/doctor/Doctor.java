package io.moorgate.doctor;

import io.fabric8.kubernetes.api.model.Namespace;
import io.moorgate.config.Config;
import io.moorgate.config.QualifiedName;
import io.moorgate.http.Origin;
import io.moorgate.http.OutgoingHttp;
import io.moorgate.http.ProxySettings;
import io.moorgate.http.TimeLimits;
import io.moorgate.identity.Credentials;
import io.moorgate.install.MirrorWorkload;
import io.moorgate.oci.ImageReference;
import io.moorgate.registry.Challenge;
import io.moorgate.store.ClusterStore;
import io.moorgate.store.DirectoryStore;
import io.moorgate.store.Snapshot;
import io.moorgate.store.Store;
import io.moorgate.text.Failure;
import io.moorgate.text.InvalidFile;
import java.net.URI;
import java.security.cert.X509Certificate;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/** The links of a pull, in their order. */
public final class Doctor {
  static final TimeLimits LIMITS = TimeLimits.within(Duration.ofSeconds(10));

  /**
   * The pull to follow.
   *
   * @param namespace whose Secret to examine, in a cluster
   * @param account whose own token to pull with, as a kubelet's credential provider does
   * @param login a user's, to pull with in place of that Secret
   * @param roots the CAs to trust for TLS; when empty, the system's
   * @param metrics those of a replica that is not a Pod
   */
  public record Pull(
      Optional<ImageReference> image,
      Optional<String> namespace,
      Optional<QualifiedName> account,
      Optional<Credentials.Password> login,
      List<X509Certificate> roots,
      Optional<URI> metrics) {}

  private final Pull pull;
  private final Clock clock;
  private final Report report;

  /** Prepares an examination that hands each line of its report to {@code out}. */
  public Doctor(Pull pull, Clock clock, Consumer<String> out) {
    this.pull = pull;
    this.clock = clock;
    this.report = new Report(out);
  }

  /** Follows the pull on one machine, and tells whether it met no broken link. */
  public boolean follow(DirectoryStore directory) {
    try (var http = new OutgoingHttp(ProxySettings.fromEnvironment(), pull.roots(), LIMITS)) {
      return report.holds(() -> onMachine(directory, http));
    }
  }

  /** The same in a cluster. */
  public boolean follow(ClusterStore cluster) {
    try (var http = new OutgoingHttp(ProxySettings.fromEnvironment(), pull.roots(), LIMITS);
        var replicas = new ReplicaPods(cluster);
        var nodePorts = new NodePortCheck(cluster)) {
      return report.holds(() -> inCluster(cluster, replicas, nodePorts, http));
    }
  }

  private void onMachine(DirectoryStore directory, OutgoingHttp http) {
    Snapshot state = report.link("state", () -> state(directory));
    Handshake realm = Handshake.with(Origin.of(state.config().url()), http);
    // A directory that is mounted read-only is complete without a serving certificate.
    report.link(
        "certificates", () -> new CertificateCheck(state, clock.instant()).examine(realm, false));
    var metrics = new ReplicaMetrics(() -> pull.metrics().stream().toList());
    MirrorCheck.examineAll(state.config(), metrics, "give --metrics-url", report);
    throughRegistry(state, http, fromHere(state.config(), http), pull.login(), metrics);
  }

  private void inCluster(
      ClusterStore cluster, ReplicaPods replicas, NodePortCheck nodePorts, OutgoingHttp http) {
    Snapshot state = report.link("state", () -> state(cluster));
    var workloads = new WorkloadCheck(cluster);
    report.optionalLink("volume", workloads::claims);
    report.optionalLink("pods", workloads::pods);
    MirrorCheck.examineAll(
        state.config(),
        new ReplicaMetrics(replicas::mirrorMetrics),
        "read the log of " + MirrorWorkload.NAME,
        report);
    var webhook = new WebhookEndpoint(cluster, replicas);
    report.link(
        "certificates",
        () -> new CertificateCheck(state, clock.instant()).examine(webhook.handshake(), true));
    if (pull.account().isPresent()) {
      var kubelet = new KubeletCheck(cluster, state.config(), pull.account().get());
      report.link("kubelet", kubelet::nodes);
      Credentials.Password token = report.link("account", kubelet::login);
      fromCluster(cluster, state, replicas, nodePorts, http, Optional.of(token));
      return;
    }
    var namespaces = new NamespaceCheck(cluster, state);
    Namespace namespace = report.link("namespace", () -> namespaces.find(pull.namespace()));
    String name = namespace.getMetadata().getName();
    var trial =
        new TrialPod(state.config(), name, pull.image().filter(i -> pull.login().isEmpty()));
    report.link(
        "webhook", () -> new WebhookCheck(cluster, state, webhook, replicas).examine(trial));
    Optional<Credentials.Password> own =
        report.link(
            "secret",
            () -> new PullSecretCheck(cluster, state, namespace).examine(clock.instant()));
    if (own.isPresent()) {
      report.link("rules", () -> namespaces.mayPull(name, pull.login().isPresent()));
    } else if (pull.login().isEmpty() && pull.image().isEmpty()) {
      // An installation that only spreads shared Secrets has no registry at its host.
      report.skip("registry", "namespaces get no login for it; give --username or an IMAGE");
      return;
    }
    fromCluster(cluster, state, replicas, nodePorts, http, pull.login().or(() -> own));
  }

  private void fromCluster(
      ClusterStore cluster,
      Snapshot state,
      ReplicaPods replicas,
      NodePortCheck nodePorts,
      OutgoingHttp http,
      Optional<Credentials.Password> login) {
    report.optionalLink("ingress", () -> new TlsSecretCheck(cluster, state.config()).examine(http));
    var metrics =
        new ReplicaMetrics(() -> pull.metrics().map(List::of).orElseGet(replicas::metrics));
    RegistryProbe.Addresses addresses =
        nodePorts.appliesTo(state.config())
            ? report.link("node ports", () -> nodePorts.examine(state.config()))
            : fromHere(state.config(), http);
    throughRegistry(state, http, addresses, login, metrics);
  }

  /** The config's own addresses, once this machine has got through to them. */
  private RegistryProbe.Addresses fromHere(Config config, OutgoingHttp http) {
    var addresses = RegistryProbe.Addresses.of(config);
    var connectivity = new ConnectivityCheck(http, addresses.origins());
    report.link("dns", connectivity::resolve);
    report.link("tls", connectivity::connect);
    return addresses;
  }

  private Finding<Snapshot> state(Store store) {
    try {
      Snapshot state = Snapshot.check(store, clock);
      return new Finding.Sound<>(state, store + " is valid");
    } catch (InvalidFile e) {
      return new Finding.Broken<>(
          e.faults().get(0).toString(), "correct that file; `moorgate check` lists every fault");
    } catch (Failure e) {
      return new Finding.Broken<>(
          Failure.explain(e), "check --dir, or --namespace and --context, and your right to read");
    }
  }

  private void throughRegistry(
      Snapshot state,
      OutgoingHttp http,
      RegistryProbe.Addresses addresses,
      Optional<Credentials.Password> login,
      ReplicaMetrics metrics) {
    Config config = state.config();
    var probe = new RegistryProbe(http, config, addresses, login);
    var manifest = new ManifestCheck(probe, config, pull.image());
    var proxy = TrustedProxyCheck.begin(config, metrics);
    Challenge challenge =
        report.link("challenge", () -> new ChallengeCheck(probe, config).examine());
    Optional<String> authorization =
        report.link(
            "token",
            () ->
                new TokenCheck(probe, state, login)
                    .obtain(challenge, manifest.repository(), clock));
    report.link("manifest", () -> manifest.fetch(authorization));
    report.link("proxy", proxy::examine);
  }
}
