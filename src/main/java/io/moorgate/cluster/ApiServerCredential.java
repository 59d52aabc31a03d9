package io.moorgate.cluster;

import io.moorgate.keys.CertifiedKey;
import java.time.Instant;
import java.util.Optional;

/**
 * What is shown to the API server.
 *
 * @param authorization the value of that header
 * @param staleAt when to ask its source again
 */
record ApiServerCredential(
    Optional<String> authorization, Optional<CertifiedKey> certificate, Instant staleAt) {
  static final ApiServerCredential NONE =
      new ApiServerCredential(Optional.empty(), Optional.empty(), Instant.MAX);

  boolean showsTheSameAs(ApiServerCredential other) {
    return authorization.equals(other.authorization) && certificate.equals(other.certificate);
  }

  @Override
  public String toString() {
    return "a credential";
  }
}
