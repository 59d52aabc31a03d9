package io.moorgate.mirror;

import io.moorgate.cache.Digest;
import io.moorgate.http.Request;
import io.moorgate.oci.Manifest;
import io.moorgate.registry.RegistryResponse;
import io.moorgate.text.Failure;
import java.time.Clock;
import java.util.Optional;
import java.util.regex.Pattern;

/** Gets one manifest from the upstream. Docker Hub counts a GET and no HEAD, so HEAD goes first. */
record ManifestFetch(Upstream upstream, Shelf shelf, LayerSizes sizes, Name name, Clock clock) {
  /** What the OCI's specification asks a registry to take. */
  private static final int MAX_BYTES = 4 << 20;

  /** Any other type could make a browser run what an upstream sent, on our origin. */
  private static final Pattern MEDIA_TYPE =
      Pattern.compile("application/vnd\\.[\\w.-]{1,100}\\+json");

  Document refresh(Optional<Document> copy) {
    return copy.flatMap(this::cachedUnderCurrentDigest).orElseGet(this::download);
  }

  private Optional<Document> cachedUnderCurrentDigest(Document copy) {
    return upstream
        .head(request("HEAD"), name.repository())
        .flatMap(
            response -> {
              response.close();
              return promisedBy(response)
                  .or(
                      () ->
                          response
                              .header("ETag")
                              .flatMap(tag -> Digest.parse(tag.replace("\"", ""))));
            })
        .flatMap(
            digest ->
                digest.equals(copy.entry().digest())
                    ? Optional.of(copy)
                    : shelf.document(name.withDigest(digest)));
  }

  private Document download() {
    try (RegistryResponse response = upstream.get(request("GET"), name.repository())) {
      byte[] bytes = upstream.read(response, MAX_BYTES, "manifest is larger than 4 MiB");
      Digest digest =
          name.digest().or(() -> promisedBy(response)).orElseGet(() -> Digest.of(bytes));
      if (!digest.matches(bytes)) {
        throw Trouble.unusable("the upstream's manifest does not match its digest");
      }
      String type =
          response
              .header("Content-Type")
              .map(header -> header.split(";", 2)[0].strip())
              .filter(MEDIA_TYPE.asMatchPredicate())
              .orElseGet(() -> typeIn(bytes));
      sizes.learn(name.repository(), bytes);
      return Document.fetched(digest, type, bytes, clock.instant());
    }
  }

  private static String typeIn(byte[] bytes) {
    try {
      return new Manifest(bytes).descriptor().mediaType();
    } catch (Failure e) {
      throw Trouble.unusable("the upstream's answer is not a manifest");
    }
  }

  private static Optional<Digest> promisedBy(RegistryResponse response) {
    return response.header("Docker-Content-Digest").flatMap(Digest::parse);
  }

  /** One answer serves all clients, so none of them has a say in its type. */
  private Request request(String method) {
    return upstream
        .request(method, name.repository(), name.path())
        .withHeader("Accept", String.join(", ", Manifest.TYPES));
  }
}
