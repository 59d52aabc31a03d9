package io.moorgate.admission;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.moorgate.config.Config;
import io.moorgate.config.PullSecretSettings;
import io.moorgate.identity.Identity;
import io.moorgate.injection.ClusterView;
import io.moorgate.oci.Action;
import io.moorgate.oci.Host;
import io.moorgate.oci.ImageReference;
import io.moorgate.oci.Repository;
import io.moorgate.store.Snapshot;
import io.moorgate.text.Glob;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * Whether a Pod could pull an image from its mirror as well as from the upstream. In doubt it could
 * not: an image that is left alone costs a download, and one that is rewritten wrongly, the Pod.
 *
 * @param hasOurSecret whether it will have the namespace's pull Secret
 * @param hasOwnSecret whether it names any other, whose content we may not read
 */
record MirrorReach(Snapshot state, String namespace, boolean hasOurSecret, boolean hasOwnSecret) {
  /** Looks at a Pod as it will be once the pull Secret has been added. */
  static CompletableFuture<MirrorReach> of(
      Snapshot state, AdmissionReview review, ClusterView cluster) {
    PullSecretSettings settings = state.config().pullSecrets();
    String namespace = review.namespace();
    String ours = cluster.pullSecretName().orElse(settings.name());
    List<String> listed = review.object().at("/spec/imagePullSecrets").findValuesAsText("name");
    boolean own =
        listed.stream().anyMatch(name -> !name.equals(ours) && !name.equals(settings.name()));
    boolean named =
        listed.contains(ours)
            || (review.is("CREATE") && !PullSecretSettings.optsOut(review.labels()));
    if (!named || settings.excludes(namespace)) {
      return completedFuture(new MirrorReach(state, namespace, false, own));
    }
    String account = review.object().at("/spec/serviceAccountName").asText("default");
    return cluster
        .serves(namespace)
        .thenCombine(
            cluster.accountPermits(namespace, account, ours),
            (served, permitted) -> new MirrorReach(state, namespace, served && permitted, own));
  }

  /** For an image by its full name, and the name that its mirror gives it. */
  boolean covers(ImageReference image, Repository mirrored) {
    return !hasOwnSecret && !mayNeedSharedLogin(image) && mayPull(mirrored);
  }

  private boolean mayPull(Repository mirrored) {
    Config config = state.config();
    boolean logsIn = hasOurSecret && config.pullSecrets().credential();
    Identity puller = logsIn ? new Identity.Namespace(namespace) : new Identity.Anonymous();
    return (logsIn || config.challenge() == Config.Challenge.BEARER)
        && config.policy().decide(puller, Action.PULL, mirrored.name()).allowed();
  }

  /** The mirror may lack a login that our Secret carries. Docker's official images need none. */
  private boolean mayNeedSharedLogin(ImageReference image) {
    Host upstream = ImageReference.canonical(image.host().orElseThrow());
    return hasOurSecret
        && !(upstream.equals(ImageReference.DOCKER_HUB)
            && image.repository().name().startsWith("library/"))
        && state.shared().stream()
            .flatMap(secret -> secret.content().stream())
            .filter(content -> Glob.anyMatches(content.namespaces(), namespace))
            .flatMap(content -> content.auths().keySet().stream())
            .anyMatch(key -> isFor(key, upstream));
  }

  /** A key may have a scheme, a path, and wildcards in its host. */
  private static boolean isFor(String key, Host upstream) {
    String host = key.replaceFirst("^https?://", "").replaceFirst("/.*", "");
    try {
      return host.contains("*")
          ? Glob.parsePlain(host).matches(upstream.toString())
          : ImageReference.canonical(Host.parse(host)).equals(upstream);
    } catch (IllegalArgumentException e) {
      return false;
    }
  }
}
