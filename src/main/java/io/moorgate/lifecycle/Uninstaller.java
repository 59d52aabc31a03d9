package io.moorgate.lifecycle;

import io.fabric8.kubernetes.api.model.GenericKubernetesResource;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.fabric8.kubernetes.client.dsl.base.ResourceDefinitionContext;
import io.fabric8.kubernetes.client.utils.ApiVersionUtil;
import io.moorgate.config.Config;
import io.moorgate.install.DefaultConfig;
import io.moorgate.install.Installation;
import io.moorgate.store.ClusterStore;
import io.moorgate.store.StateDocument;
import io.moorgate.store.StateSection;
import io.moorgate.text.Failure;
import io.moorgate.threads.Threads;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;

/** Takes an installation out of a cluster, in steps between which the cluster works. */
public final class Uninstaller {
  private static final Duration PATIENCE = Duration.ofMinutes(3);
  private static final String ADMISSION = "admissionregistration.k8s.io/v1";
  private static final String RBAC = "rbac.authorization.k8s.io/v1";

  private record Kind(String apiVersion, String name, boolean namespaced) {}

  /** What adds references, and then what runs. */
  private static final List<Kind> ACTIVE =
      List.of(
          new Kind(ADMISSION, "MutatingWebhookConfiguration", false),
          new Kind(ADMISSION, "ValidatingWebhookConfiguration", false),
          new Kind(ADMISSION, "MutatingAdmissionPolicyBinding", false),
          new Kind(ADMISSION, "MutatingAdmissionPolicy", false),
          new Kind("batch/v1", "CronJob", true),
          new Kind("serving.knative.dev/v1", "Service", true),
          new Kind("apps/v1", "Deployment", true),
          new Kind("apps/v1", "StatefulSet", true));

  /** The rest, with the rights before the policy that confines them. No kind here holds data. */
  private static final List<Kind> PASSIVE =
      List.of(
          new Kind("networking.k8s.io/v1", "Ingress", true),
          new Kind("gateway.networking.k8s.io/v1", "HTTPRoute", true),
          new Kind("gateway.networking.k8s.io/v1", "Gateway", true),
          new Kind("serving.knative.dev/v1beta1", "DomainMapping", true),
          new Kind("networking.internal.knative.dev/v1alpha1", "ClusterDomainClaim", false),
          new Kind("cert-manager.io/v1", "Certificate", true),
          new Kind("cloud.google.com/v1", "BackendConfig", true),
          new Kind("monitoring.coreos.com/v1", "ServiceMonitor", true),
          new Kind("monitoring.coreos.com/v1", "PrometheusRule", true),
          new Kind("networking.k8s.io/v1", "NetworkPolicy", true),
          new Kind("v1", "Service", true),
          new Kind("policy/v1", "PodDisruptionBudget", true),
          new Kind(RBAC, "ClusterRoleBinding", false),
          new Kind(RBAC, "ClusterRole", false),
          new Kind(RBAC, "RoleBinding", true),
          new Kind(RBAC, "Role", true),
          new Kind("v1", "ServiceAccount", true),
          new Kind(ADMISSION, "ValidatingAdmissionPolicyBinding", false),
          new Kind(ADMISSION, "ValidatingAdmissionPolicy", false));

  private final KubernetesClient client;
  private final String namespace;
  private final boolean deleteData;
  private final boolean keepGuard;
  private final Consumer<String> report;

  /**
   * Prepares a removal.
   *
   * @param deleteData whether the namespace goes too, with the images, users, keys and config
   * @param report hears what becomes of each object
   */
  public Uninstaller(ClusterStore store, boolean deleteData, Consumer<String> report) {
    this.client = store.client();
    this.namespace = store.namespace();
    this.deleteData = deleteData;
    this.report = report;
    StateDocument config = store.read(StateSection.CONFIG);
    // Argo CD, Flux and Helm write the next ConfigMap before they make a guard for it.
    this.keepGuard =
        !deleteData && !config.isEmpty() && DefaultConfig.wouldLoosen(config.require(Config.FILE));
  }

  /** Stops all that could put a Secret or a reference back, and waits until it has stopped. */
  public void stop() {
    var binding = client.rbac().clusterRoleBindings().withName("moorgate").get();
    if (binding != null
        && binding.getSubjects().stream().noneMatch(s -> namespace.equals(s.getNamespace()))) {
      throw new Failure(
          "Moorgate is installed in the namespace "
              + binding.getSubjects().get(0).getNamespace()
              + ", not in "
              + namespace);
    }
    ACTIVE.forEach(this::delete);
    var pods =
        client
            .pods()
            .inNamespace(namespace)
            .withLabelIn("app.kubernetes.io/name", "moorgate", "moorgate-reconcile");
    if (!Threads.await(PATIENCE, () -> pods.list().getItems().isEmpty())) {
      throw new Failure("Moorgate's Pods have not ended; run this again once they have");
    }
  }

  /** Deletes the rest. */
  public void finish() {
    PASSIVE.forEach(this::delete);
    deleteLock();
    if (deleteData) {
      delete(new Kind("v1", "Namespace", false));
    }
  }

  /** Deletes what Helm was told to keep and is of no more use, with rights to nothing else. */
  public void finishAfterHelm() {
    deleteLock();
    delete(new Kind(ADMISSION, "ValidatingWebhookConfiguration", false));
    delete(new Kind(RBAC, "ClusterRole", false));
  }

  /** Left by a collection that was cut short, it would make the next installation read-only. */
  private void deleteLock() {
    if (!client
        .configMaps()
        .inNamespace(namespace)
        .withName(ReadOnlyLock.NAME)
        .delete()
        .isEmpty()) {
      report.accept("deleted ConfigMap " + ReadOnlyLock.NAME);
    }
  }

  private void delete(Kind kind) {
    var context =
        new ResourceDefinitionContext.Builder()
            .withGroup(ApiVersionUtil.trimGroupOrNull(kind.apiVersion))
            .withVersion(ApiVersionUtil.trimVersion(kind.apiVersion))
            .withKind(kind.name)
            .withNamespaced(kind.namespaced)
            .build();
    var all = client.genericKubernetesResources(context);
    var scoped = kind.namespaced ? all.inNamespace(namespace) : all;
    try {
      for (GenericKubernetesResource object :
          scoped.withLabel(Installation.PART_OF, "moorgate").list().getItems()) {
        String name = object.getMetadata().getName();
        if (keepGuard && name.equals(DefaultConfig.GUARD)) {
          report.accept("kept " + kind.name + " " + name + ", which protects the kept rules");
        } else if (!kind.name.equals("Namespace") || name.equals(namespace)) {
          scoped.withName(name).delete();
          report.accept("deleted " + kind.name + " " + name);
        }
      }
    } catch (KubernetesClientException e) {
      // A kind that this cluster does not serve has no objects.
      if (e.getCode() != 404) {
        throw e;
      }
    }
  }
}
