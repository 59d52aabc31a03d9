package io.moorgate.inventory;

import com.fasterxml.jackson.databind.JsonNode;
import io.fabric8.kubernetes.api.model.ListOptionsBuilder;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.api.model.SecretList;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.moorgate.cluster.Clients;
import io.moorgate.cluster.Namespaces;
import io.moorgate.config.Config;
import io.moorgate.identity.LoginResult;
import io.moorgate.identity.NamespaceCredential;
import io.moorgate.injection.NamespaceScope;
import io.moorgate.injection.PullSecretContent;
import io.moorgate.store.Snapshot;
import io.moorgate.text.Failure;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;

/** The namespaces that are served, each with the end of its credential. It asks the cluster. */
public record NamespaceCredentials(KubernetesClient client, String home) {
  /** A pull Secret may hold large shared logins. */
  private static final long PAGE = 100;

  /** By name; nothing for a namespace whose Secret is missing, or holds no good credential. */
  public SortedMap<String, Optional<Instant>> read(Snapshot state, Instant now) {
    try {
      Map<String, NamespaceCredential> found = credentials(state.config());
      var scope = new NamespaceScope(() -> state, home, false);
      SortedMap<String, Optional<Instant>> ends = new TreeMap<>();
      client.namespaces().list().getItems().stream()
          .map(Namespaces.View::of)
          .filter(scope::includes)
          .forEach(
              namespace ->
                  ends.put(
                      namespace.name(),
                      Optional.ofNullable(found.get(namespace.name()))
                          .filter(credential -> credential.uid().equals(namespace.uid()))
                          .filter(
                              credential ->
                                  state.credentialKeys().check(credential, now)
                                      instanceof LoginResult.Accepted)
                          .map(NamespaceCredential::expires)));
      return ends;
    } catch (KubernetesClientException e) {
      throw new Failure("cannot ask the cluster: " + Clients.explain(e), e);
    }
  }

  private Map<String, NamespaceCredential> credentials(Config config) {
    Map<String, NamespaceCredential> found = new HashMap<>();
    var secrets =
        client.secrets().inAnyNamespace().withField("metadata.name", config.pullSecrets().name());
    String next = null;
    do {
      SecretList page =
          secrets.list(new ListOptionsBuilder().withLimit(PAGE).withContinue(next).build());
      for (Secret secret : page.getItems()) {
        JsonNode login = PullSecretContent.authsOf(secret).path(config.host().toString());
        NamespaceCredential.parse(login.path("password").asText())
            .ifPresent(credential -> found.put(secret.getMetadata().getNamespace(), credential));
      }
      next = page.getMetadata().getContinue();
    } while (next != null && !next.isEmpty());
    return found;
  }
}
