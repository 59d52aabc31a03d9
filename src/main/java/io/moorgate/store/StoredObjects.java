package io.moorgate.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.ConfigMapBuilder;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.fabric8.kubernetes.api.model.ObjectMetaBuilder;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.api.model.SecretBuilder;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** Turns Secrets and ConfigMaps into documents, and back. */
final class StoredObjects {
  private StoredObjects() {}

  /** The section of the state that an object of Moorgate's namespace belongs to, if any. */
  static Optional<StateSection> sectionOf(HasMetadata object) {
    if (object instanceof ConfigMap) {
      return Optional.of(StateSection.CONFIG);
    }
    ObjectMeta meta = object.getMetadata();
    for (StateSection section : StateSection.values()) {
      if (section != StateSection.CONFIG && section.hasObject(meta.getName())) {
        return Optional.of(section);
      }
    }
    if ("true".equalsIgnoreCase(meta.getLabels().get(ClusterStore.USERS_LABEL))) {
      return Optional.of(StateSection.USERS);
    }
    return "true".equalsIgnoreCase(meta.getLabels().get(SharedSecret.LABEL))
        ? Optional.of(StateSection.SHARED)
        : Optional.empty();
  }

  static StateDocument document(StateSection section, String name, @Nullable HasMetadata object) {
    Map<String, ByteBuffer> files = new HashMap<>();
    BiConsumer<String, String> addEncoded =
        (key, value) -> files.put(key, StateDocument.content(Base64.getDecoder().decode(value)));
    if (object instanceof Secret secret) {
      secret.getData().forEach(addEncoded);
      if (section == StateSection.SHARED) {
        // Its annotations count as files. They have a slash, which no key of a Secret can.
        for (String key : List.of(SharedSecret.NAMESPACES, SharedSecret.SELECTOR)) {
          Optional.ofNullable(secret.getMetadata().getAnnotations().get(key))
              .ifPresent(text -> files.put(key, StateDocument.content(text.getBytes(UTF_8))));
        }
      }
    } else if (object instanceof ConfigMap map) {
      // kubectl puts a file that is not UTF-8 here.
      map.getBinaryData().forEach(addEncoded);
      map.getData()
          .forEach((key, text) -> files.put(key, StateDocument.content(text.getBytes(UTF_8))));
    }
    return new StateDocument(
        section, name, section == StateSection.CONFIG ? "" : name + "/", files, List.of());
  }

  /** The object that holds a document. It keeps all else that {@code current} has. */
  static HasMetadata object(
      StateDocument document, String namespace, @Nullable HasMetadata current) {
    ObjectMeta meta =
        current != null
            ? current.getMetadata()
            : new ObjectMetaBuilder().withNamespace(namespace).withName(document.name()).build();
    Map<String, String> encoded = new TreeMap<>();
    Map<String, String> plain = new TreeMap<>();
    for (String file : document.files().keySet()) {
      byte[] bytes = document.bytes(file);
      String text = new String(bytes, UTF_8);
      if (document.section() == StateSection.CONFIG && Arrays.equals(text.getBytes(UTF_8), bytes)) {
        plain.put(file, text);
      } else {
        encoded.put(file, Base64.getEncoder().encodeToString(bytes));
      }
    }
    if (document.section() == StateSection.CONFIG) {
      return new ConfigMapBuilder()
          .withMetadata(meta)
          .withData(plain)
          .withBinaryData(encoded)
          .build();
    }
    var builder = current instanceof Secret secret ? secret.edit() : new SecretBuilder();
    return builder.withMetadata(meta).withData(encoded).build();
  }
}
