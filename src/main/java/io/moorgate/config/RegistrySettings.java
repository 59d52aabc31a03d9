package io.moorgate.config;

import java.net.URI;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.Optional;

/**
 * The {@code registry} section: how Moorgate itself reaches the registry, to list what it holds.
 *
 * @param url its origin, if that is not where the platform would look
 * @param roots the CAs to trust there; none stands for the system's
 */
public record RegistrySettings(Optional<URI> url, List<X509Certificate> roots) {
  static RegistrySettings read(YamlValue section) {
    var fields = section.fields("url", "ca", "caFile");
    return new RegistrySettings(
        fields.get("url").as(Config::parseOrigin), TrustedRoots.read(fields));
  }
}
