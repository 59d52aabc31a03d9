package io.moorgate.doctor;

import io.fabric8.kubernetes.api.model.Node;
import io.fabric8.kubernetes.api.model.authorization.v1.SubjectAccessReviewBuilder;
import io.moorgate.config.Config;
import io.moorgate.config.QualifiedName;
import io.moorgate.identity.Credentials;
import io.moorgate.identity.Identity;
import io.moorgate.install.KubeVersion;
import io.moorgate.store.ClusterStore;
import io.moorgate.text.Failure;
import io.moorgate.tunnel.ClusterAccess;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/** The links "kubelet" and "account": how a node gets the token with which a Pod pulls. */
record KubeletCheck(ClusterStore cluster, Config config, QualifiedName account) {
  /** The first whose kubelet hands a provider the Pod's token by default. */
  private static final KubeVersion WITH_TOKENS = new KubeVersion(34);

  Finding<String> nodes() {
    List<Node> nodes = cluster.client().nodes().list().getItems();
    for (Node node : nodes) {
      String version = node.getStatus().getNodeInfo().getKubeletVersion();
      if (KubeVersion.parse(version).isBefore(WITH_TOKENS)) {
        return new Finding.Broken<>(
            "the kubelet of %s is %s, and gives a provider no token"
                .formatted(node.getMetadata().getName(), version),
            "upgrade it to " + WITH_TOKENS + ", or keep to the pull Secrets");
      }
    }
    String audience = config.logins().pullAudience();
    return mayRequest(audience)
        ? new Finding.Sound<>(audience, "the nodes may request tokens for " + audience)
        : new Finding.Broken<>(
            "the nodes may not request tokens for " + audience,
            "apply what `moorgate config kubelet --only rbac` prints");
  }

  /** The question that the API server's NodeRestriction asks. */
  private boolean mayRequest(String audience) {
    var review =
        new SubjectAccessReviewBuilder()
            .withNewSpec()
            .withGroups("system:nodes", "system:authenticated")
            .withNewResourceAttributes()
            .withVerb("request-serviceaccounts-token-audience")
            .withResource(audience)
            .withNamespace(account.namespace())
            .withName(account.name())
            .endResourceAttributes()
            .endSpec()
            .build();
    return cluster
        .client()
        .authorization()
        .v1()
        .subjectAccessReview()
        .create(review)
        .getStatus()
        .getAllowed();
  }

  Finding<Credentials.Password> login() {
    try {
      String token =
          ClusterAccess.of(cluster.client())
              .token(
                  account.namespace(),
                  account.name(),
                  Optional.of(config.logins().pullAudience()),
                  Duration.ofMinutes(10));
      return new Finding.Sound<>(
          new Credentials.Password(Identity.ServiceAccount.USER, token),
          "got a token of " + account + ", as its kubelet would");
    } catch (Failure e) {
      return new Finding.Broken<>(
          "no token for " + account + ": " + Failure.explain(e),
          "check the account's name, and your right to create serviceaccounts/token there");
    }
  }
}
