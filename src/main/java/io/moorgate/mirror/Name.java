package io.moorgate.mirror;

import io.moorgate.cache.Digest;
import io.moorgate.oci.Repository;
import java.util.Locale;
import java.util.Optional;

/**
 * Something that an upstream has under a repository. The cache is asked by this, never by digest
 * alone.
 */
record Name(Repository repository, Kind kind, String reference) {
  /** The word for it in a path, and the error code for one that is missing. */
  enum Kind {
    MANIFESTS("MANIFEST_UNKNOWN"),
    BLOBS("BLOB_UNKNOWN"),
    TAGS("NAME_UNKNOWN"),
    REFERRERS("MANIFEST_UNKNOWN");

    final String unknown;

    Kind(String unknown) {
      this.unknown = unknown;
    }
  }

  /** Empty for a tag or a tag list. */
  Optional<Digest> digest() {
    return Digest.parse(reference);
  }

  Name withDigest(Digest digest) {
    return new Name(repository, kind, digest.toString());
  }

  /** Its path under the repository. */
  String path() {
    return kind.name().toLowerCase(Locale.ROOT) + "/" + reference;
  }

  @Override
  public String toString() {
    return repository + "/" + path();
  }
}
