package io.moorgate.registry;

import io.moorgate.http.Request;
import io.moorgate.oci.Action;
import io.moorgate.oci.ImageReference;
import io.moorgate.oci.Repository;
import io.moorgate.oci.Scope;
import io.moorgate.text.Failure;
import io.moorgate.text.Json;
import java.net.URI;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;

/** A registry's lists of names, followed across pages, less those that we could not ask for. */
public record Listings(RegistrySession session) {
  private static final int MAX_NAMES = 1_000_000;

  /** Where nothing routes the registry's catalog to Moorgate, the filtered one is at the realm. */
  public List<String> repositories() {
    try {
      return catalog("");
    } catch (RegistryError.Rejected refusal) {
      try {
        return new Listings(session.atRealm().orElseThrow(() -> refusal)).catalog("");
      } catch (Failure notThere) {
        throw refusal;
      }
    }
  }

  /** The same in pages of this size, unless the registry takes that for too large. */
  public List<String> repositories(int pageSize) {
    try {
      return catalog("?n=" + pageSize);
    } catch (RegistryError.Rejected e) {
      return catalog("");
    }
  }

  private List<String> catalog(String query) {
    return all("/v2/_catalog" + query, Scope.CATALOG, "repositories", "list the repositories")
        .stream()
        .filter(Repository::isValid)
        .toList();
  }

  public List<String> tags(Repository repository) {
    return all(
            "/v2/" + repository + "/tags/list",
            Scope.of(repository, Action.PULL),
            "tags",
            "list the tags of " + repository)
        .stream()
        .filter(ImageReference::isTag)
        .toList();
  }

  private List<String> all(String path, Scope scope, String field, String job) {
    SortedSet<String> names = new TreeSet<>();
    Optional<URI> next = Optional.of(session.endpoint().origin().resolve(path));
    Set<URI> seen = new HashSet<>();
    while (next.isPresent()) {
      URI page = next.get();
      if (!seen.add(page) || names.size() + seen.size() > MAX_NAMES) {
        throw new Failure("cannot " + job + ": the pages do not end");
      }
      next =
          Retry.of(
              job,
              () -> {
                try (RegistryResponse response = session.send(new Request("GET", page), scope)) {
                  if (response.status() == 404 && field.equals("tags")) {
                    return Optional.empty();
                  }
                  names.addAll(Json.strings(response.expect(200, job).json().path(field)));
                  return response.nextPage(session.endpoint());
                }
              });
    }
    return List.copyOf(names);
  }
}
