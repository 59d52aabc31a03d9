package io.moorgate.install;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import io.fabric8.kubernetes.api.model.NamedContext;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.moorgate.cluster.Clients;
import io.moorgate.config.Config;
import io.moorgate.text.Failure;
import io.moorgate.text.Json;
import io.moorgate.text.Quote;
import io.moorgate.threads.Threads;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/**
 * The cluster that kubectl would use.
 *
 * @param name what to call it in a message
 * @param traefikIsDefault whether its default IngressClass is Traefik's, as in k3s
 * @param takesConsole whether Moorgate is new there, or has the console already
 */
public record CurrentCluster(
    String name,
    KubeVersion version,
    Platform platform,
    boolean traefikIsDefault,
    boolean takesConsole) {
  private static final Duration PATIENCE = Duration.ofSeconds(5);

  /** It covers a cloud's plugin, and the start of our own client on a busy machine. */
  private static final Duration LOGIN_PATIENCE = Duration.ofSeconds(15);

  private static final String INGRESS_CLASSES = "/apis/networking.k8s.io/v1/ingressclasses";
  private static final String OPENSHIFT_SECURITY = "/apis/security.openshift.io/v1";
  private static final String IS_DEFAULT = "ingressclass.kubernetes.io/is-default-class";

  /**
   * Asks it, with one login.
   *
   * @throws Failure if there is none, or it does not answer in time
   */
  public static CurrentCluster ask(String namespace) {
    try (KubernetesClient client =
        inTime("the kubeconfig's login", LOGIN_PATIENCE, () -> Clients.connect((String) null))) {
      NamedContext context = client.getConfiguration().getCurrentContext();
      JsonNode version = read(client, "/version");
      return new CurrentCluster(
          context == null ? "this Pod's cluster" : "the context " + Quote.of(context.getName()),
          served(version),
          platform(client, version),
          traefikIsDefault(client),
          takesConsole(client, namespace));
    }
  }

  /** In doubt it does not. */
  private static boolean takesConsole(KubernetesClient client, String namespace) {
    try {
      JsonNode config =
          read(client, "/api/v1/namespaces/%s/configmaps/moorgate".formatted(namespace));
      return DefaultConfig.mayHaveConsole(
          config.isEmpty()
              ? Optional.empty()
              : Optional.of(config.path("data").path(Config.FILE).asText()));
    } catch (Failure e) {
      return false;
    }
  }

  private static Platform platform(KubernetesClient client, JsonNode version) {
    if (version.path("gitVersion").asText().contains("-gke.")) {
      return Platform.GKE;
    }
    return optional(client, OPENSHIFT_SECURITY).has("resources")
        ? Platform.OPENSHIFT
        : Platform.GENERIC;
  }

  /** This only decides on a note, so a caller who may not list the classes goes without. */
  private static boolean traefikIsDefault(KubernetesClient client) {
    return optional(client, INGRESS_CLASSES)
        .path("items")
        .valueStream()
        .filter(item -> item.at("/metadata/annotations").path(IS_DEFAULT).asBoolean())
        .anyMatch(item -> item.at("/spec/controller").asText().startsWith("traefik.io/"));
  }

  private static JsonNode optional(KubernetesClient client, String path) {
    try {
      return read(client, path);
    } catch (Failure e) {
      return Json.object();
    }
  }

  private static JsonNode read(KubernetesClient client, String path) {
    return inTime(
        "the API server",
        PATIENCE,
        () -> Json.parse(requireNonNullElse(client.raw(path), "{}").getBytes(UTF_8)));
  }

  /** The client's own limits do not cover a name lookup, or a kubeconfig's exec plugin. */
  private static <T> T inTime(String awaited, Duration patience, Callable<T> step) {
    List<ProcessHandle> others = ProcessHandle.current().descendants().toList();
    var result = new FutureTask<>(step);
    Threads.daemons("kube-version").newThread(result).start();
    try {
      return result.get(patience.toMillis(), TimeUnit.MILLISECONDS);
    } catch (ExecutionException e) {
      throw new Failure(Clients.explain(e), e);
    } catch (TimeoutException | InterruptedException e) {
      // A plugin that waits for a login would outlive this program.
      ProcessHandle.current()
          .descendants()
          .filter(process -> !others.contains(process))
          .forEach(ProcessHandle::destroyForcibly);
      throw new Failure(awaited + " took more than " + patience.toSeconds() + " s", e);
    }
  }

  /** An API server that emulates an older release serves only what that one did. */
  private static KubeVersion served(JsonNode info) {
    String emulated = info.path("emulationMinor").asText();
    try {
      return KubeVersion.parse(
          emulated.isEmpty() ? info.path("gitVersion").asText() : "1." + emulated);
    } catch (IllegalArgumentException e) {
      throw new Failure(Failure.explain(e), e);
    }
  }
}
