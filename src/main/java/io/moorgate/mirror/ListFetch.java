package io.moorgate.mirror;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.moorgate.cache.Digest;
import io.moorgate.http.Request;
import io.moorgate.oci.Content;
import io.moorgate.oci.Manifest;
import io.moorgate.registry.RegistryResponse;
import io.moorgate.text.Json;
import java.net.URI;
import java.time.Clock;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;

/** Gets a list of tags or of referrers from the upstream: all its pages, or nothing. */
record ListFetch(Upstream upstream, Name name, Patience patience, Clock clock) {
  private static final int MAX_PAGES = 1000;

  /** How registries say that they have no referrers API, besides 404. */
  private static final Set<Integer> NO_SUCH_API = Set.of(400, 405, 406, 501);

  Document tags() {
    var tags = new TreeSet<String>();
    forEachPage(
        name.path() + "?n=1000",
        page -> {
          if (!page.has("tags")) {
            throw Trouble.unusable("the upstream's answer is not a list of tags");
          }
          tags.addAll(Json.strings(page.path("tags")));
        });
    return document("application/json", Json.array(tags));
  }

  /** At a 404 clients turn to a tag, which is how such an upstream keeps its referrers. */
  Document referrers() {
    ObjectNode index = Json.object().put("schemaVersion", 2).put("mediaType", Manifest.OCI_INDEX);
    ArrayNode all = index.putArray("manifests");
    forEachPage(
        name.path(),
        page -> {
          if (!page.has("manifests")) {
            throw Trouble.notFound();
          }
          page.path("manifests").forEach(all::add);
        });
    return document(Manifest.OCI_INDEX, index);
  }

  private void forEachPage(String path, Consumer<JsonNode> reader) {
    Request first = upstream.request("GET", name.repository(), path);
    long deadline = System.nanoTime() + patience.call().multipliedBy(4).toNanos();
    Set<URI> seen = new HashSet<>();
    int room = Content.MAX_DOCUMENT_BYTES;
    for (Optional<URI> next = Optional.of(first.url()); next.isPresent(); ) {
      if (!seen.add(next.get()) || seen.size() > MAX_PAGES || System.nanoTime() - deadline > 0) {
        throw Trouble.unusable("the pages of the upstream's list do not end");
      }
      try (RegistryResponse response = page(first.to(next.get()), seen.size() == 1)) {
        byte[] page = upstream.read(response, room, "list is larger than 8 MiB");
        next = upstream.nextPage(response);
        room =
            Math.max(0, room - page.length - next.map(link -> link.toString().length()).orElse(0));
        reader.accept(parse(page));
      }
    }
  }

  private RegistryResponse page(Request request, boolean first) {
    if (!first) {
      return upstream
          .tryFor(request, name.repository(), status -> status == 404)
          .orElseThrow(() -> Trouble.unusable("a page of the upstream's list is missing"));
    }
    return name.kind() == Name.Kind.TAGS
        ? upstream.get(request, name.repository())
        : upstream
            .tryFor(
                request.withHeader("Accept", Manifest.OCI_INDEX),
                name.repository(),
                NO_SUCH_API::contains)
            .orElseThrow(Trouble::notFound);
  }

  private static JsonNode parse(byte[] page) {
    try {
      return Json.parse(page);
    } catch (IllegalArgumentException e) {
      return Json.object();
    }
  }

  private Document document(String mediaType, JsonNode json) {
    byte[] bytes = Json.bytes(json);
    return Document.fetched(Digest.of(bytes), mediaType, bytes, clock.instant());
  }
}
