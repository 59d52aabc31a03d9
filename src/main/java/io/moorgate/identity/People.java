package io.moorgate.identity;

import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Everyone of whom something is kept.
 *
 * @param parts each stored file's people by name, so that a change to one file rebuilds no other
 */
public record People(List<Map<String, Person>> parts) {
  public static final People NONE = new People(List.of());

  public Optional<Person> find(String name) {
    return parts.stream().map(part -> part.get(name)).filter(Objects::nonNull).findFirst();
  }

  public Stream<Person> all() {
    return parts.stream().flatMap(part -> part.values().stream());
  }
}
