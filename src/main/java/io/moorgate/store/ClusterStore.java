package io.moorgate.store;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.moorgate.cluster.Clients;
import io.moorgate.cluster.Events;
import io.moorgate.cluster.Watch;
import io.moorgate.text.Failure;
import io.moorgate.threads.Unexpected;
import java.nio.file.Path;
import java.time.Clock;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** State in one namespace: a ConfigMap and a few Secrets, updated by their resource versions. */
public final class ClusterStore implements Store {
  static final String USERS_LABEL = "moorgate.io/users";

  private static final int MAX_ATTEMPTS = 50;
  private static final Comparator<StateDocument> OWN_FIRST =
      Comparator.comparing(
              (StateDocument document) -> !document.name().equals(document.section().objectName()))
          .thenComparing(StateDocument::name);

  private final KubernetesClient client;
  private final String namespace;
  private final Events events;
  private final Clock clock;
  private final Map<String, String> uids = new ConcurrentHashMap<>();
  private final List<Watch<?, StateDocument>> watches = new CopyOnWriteArrayList<>();

  /** Takes over the client, and closes it with the store. */
  public ClusterStore(KubernetesClient client, String namespace, Clock clock) {
    this.client = client;
    this.namespace = namespace;
    this.events = new Events(client, clock);
    this.clock = clock;
  }

  public KubernetesClient client() {
    return client;
  }

  public String namespace() {
    return namespace;
  }

  public List<Watch<?, StateDocument>> watches() {
    return List.copyOf(watches);
  }

  @Override
  public List<StateDocument> read() {
    List<Watch<?, StateDocument>> listings = newWatches();
    try {
      listings.forEach(Watch::list);
    } catch (KubernetesClientException e) {
      throw failure("read", e);
    }
    return documentsOf(listings);
  }

  @Override
  public StateDocument read(StateSection section) {
    try {
      return StoredObjects.document(
          section, section.objectName(), get(section, section.objectName()));
    } catch (KubernetesClientException e) {
      throw failure("read", e);
    }
  }

  private @Nullable HasMetadata get(StateSection section, String name) {
    return section == StateSection.CONFIG
        ? client.configMaps().inNamespace(namespace).withName(name).get()
        : client.secrets().inNamespace(namespace).withName(name).get();
  }

  @Override
  public StateDocument update(StateSection section, UnaryOperator<StateDocument> change) {
    return updateObject(section, section.objectName(), change);
  }

  @Override
  public StateDocument update(
      StateSection section, String file, UnaryOperator<StateDocument> change) {
    return updateObject(section, section.objectNameFor(file), change);
  }

  private StateDocument updateObject(
      StateSection section, String name, UnaryOperator<StateDocument> change) {
    for (int attempt = 1; ; attempt++) {
      try {
        HasMetadata current = get(section, name);
        StateDocument before = StoredObjects.document(section, name, current);
        StateDocument after = change.apply(before);
        if (!after.equals(before)) {
          var wanted = client.resource(StoredObjects.object(after, namespace, current));
          var unused = current == null ? wanted.create() : wanted.update();
        }
        return after;
      } catch (KubernetesClientException e) {
        if (!Clients.isConflict(e) || attempt == MAX_ATTEMPTS) {
          throw failure("write", e);
        }
      }
    }
  }

  @Override
  public void watch(Consumer<List<StateDocument>> listener) {
    List<Watch<?, StateDocument>> pair = newWatches();
    Runnable publish =
        () -> {
          synchronized (pair) {
            // Half a listing would read as deletions.
            if (pair.stream().allMatch(watch -> watch.synced().isDone())) {
              listener.accept(documentsOf(pair));
            }
          }
        };
    for (Watch<?, StateDocument> watch : pair) {
      watch.onChange((before, after) -> publish.run());
      var unused = watch.synced().thenRun(() -> Unexpected.logging(publish));
      watch.start();
    }
    watches.addAll(pair);
  }

  private List<Watch<?, StateDocument>> newWatches() {
    var config =
        client
            .configMaps()
            .inNamespace(namespace)
            .withField("metadata.name", StateSection.CONFIG.objectName());
    return List.of(
        new Watch<>("config", config, this::view, clock),
        new Watch<>("state", client.secrets().inNamespace(namespace), this::view, clock));
  }

  private Optional<StateDocument> view(HasMetadata object) {
    Optional<StateDocument> document =
        StoredObjects.sectionOf(object)
            .map(
                section -> StoredObjects.document(section, object.getMetadata().getName(), object));
    document.ifPresent(known -> uids.put(known.name(), object.getMetadata().getUid()));
    return document.filter(known -> known.section() == StateSection.SHARED || !known.isEmpty());
  }

  private static List<StateDocument> documentsOf(List<Watch<?, StateDocument>> watches) {
    return watches.stream().flatMap(watch -> watch.all().stream()).sorted(OWN_FIRST).toList();
  }

  @Override
  public void reportRejected(StateDocument document, String message) {
    String kind = document.section() == StateSection.CONFIG ? "ConfigMap" : "Secret";
    var object = Events.about(kind, namespace, document.name(), uids.get(document.name()));
    events.warn(object, "InvalidState", message);
  }

  @Override
  public boolean keeps(StateSection section) {
    return true;
  }

  @Override
  public Optional<Path> localFile(StateSection section, String file) {
    return Optional.empty();
  }

  @Override
  public String commandLineOption() {
    return "--namespace " + namespace;
  }

  @Override
  public String whyNoConfig() {
    return "there is no such file in " + this;
  }

  @Override
  public String commandToPrint(StateSection section, String file) {
    return "kubectl -n %s get secret %s -o jsonpath='{.data.%s}' | base64 -d"
        .formatted(namespace, section.objectName(), file.replace(".", "\\."));
  }

  private Failure failure(String verb, KubernetesClientException e) {
    return new Failure("cannot " + verb + " " + this + ": " + Clients.explain(e), e);
  }

  @Override
  public void close() {
    watches.forEach(Watch::close);
    client.close();
  }

  @Override
  public String toString() {
    return "the namespace " + namespace;
  }
}
