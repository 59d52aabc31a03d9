package io.moorgate.server;

import io.micrometer.core.instrument.MeterRegistry;
import io.moorgate.cluster.Namespaces;
import io.moorgate.cluster.Watch;
import io.moorgate.controller.CaBundleReconciler;
import io.moorgate.controller.Controller;
import io.moorgate.injection.LiveClusterView;
import io.moorgate.injection.NamespaceScope;
import io.moorgate.lifecycle.ReadOnlyWindow;
import io.moorgate.store.ClusterStore;
import io.moorgate.store.LiveState;
import java.time.Clock;
import java.util.List;
import java.util.stream.Stream;

/** What a resident replica does in a cluster besides answering. */
record ClusterJobs(
    Namespaces namespaces,
    Controller controller,
    LiveClusterView view,
    CaBundleReconciler bundles,
    Watch<?, ?> readOnlyLock)
    implements AutoCloseable {

  static ClusterJobs of(ClusterStore store, LiveState state, Namespaces namespaces, Clock clock) {
    var scope = new NamespaceScope(state, store.namespace(), false);
    var controller = new Controller(scope, namespaces, clock);
    return new ClusterJobs(
        namespaces,
        controller,
        new LiveClusterView(
            scope, namespaces, controller.pullSecrets(), controller.serviceAccounts()),
        new CaBundleReconciler(store, clock),
        ReadOnlyWindow.watch(store, clock));
  }

  void start(MeterRegistry metrics, Runnable webhooksChanged) {
    controller.start(metrics);
    view.start();
    namespaces.watch().start();
    readOnlyLock.start();
    bundles.start(webhooksChanged);
  }

  Stream<Watch<?, ?>> watches() {
    return Stream.<List<? extends Watch<?, ?>>>of(
            List.of(namespaces.watch()), controller.watches(), bundles.watches())
        .flatMap(List::stream);
  }

  @Override
  public void close() {
    controller.close();
    view.close();
    readOnlyLock.close();
    bundles.close();
  }
}
