package io.moorgate.config;

import io.moorgate.text.Quote;

/** The name of a Kubernetes object, with its namespace. */
public record QualifiedName(String namespace, String name) {
  public QualifiedName {
    KubernetesNames.namespace(namespace);
    KubernetesNames.object(name);
  }

  /** Parses {@code NAMESPACE/NAME}. */
  public static QualifiedName parse(String text) {
    String[] parts = text.split("/", -1);
    if (parts.length != 2) {
      throw new IllegalArgumentException(Quote.of(text) + " is not NAMESPACE/NAME");
    }
    return new QualifiedName(parts[0], parts[1]);
  }

  @Override
  public String toString() {
    return namespace + "/" + name;
  }
}
