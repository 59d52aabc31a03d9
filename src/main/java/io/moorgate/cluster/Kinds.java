package io.moorgate.cluster;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.KubernetesResource;
import io.fabric8.kubernetes.api.model.Namespace;
import io.fabric8.kubernetes.api.model.Pod;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.api.model.ServiceAccount;
import io.fabric8.kubernetes.api.model.Status;
import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import java.util.List;

/**
 * The kinds that the client knows by name, as it must in the events of a watch. Left alone, fabric8
 * would load the hundreds that it has. It reads any other kind as a generic resource first, and
 * converts that.
 */
final class Kinds {
  private static final List<Class<? extends KubernetesResource>> WATCHED =
      List.of(
          Status.class,
          ConfigMap.class,
          Namespace.class,
          Pod.class,
          Secret.class,
          ServiceAccount.class);

  private Kinds() {}

  static KubernetesSerialization serialization() {
    var serialization =
        new KubernetesSerialization(new ObjectMapper(), /* searchClassloaders= */ false);
    WATCHED.forEach(serialization::registerKubernetesResource);
    return serialization;
  }
}
