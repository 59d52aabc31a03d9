package io.moorgate.login;

import com.fasterxml.jackson.databind.JsonNode;
import io.moorgate.config.OidcProvider;
import io.moorgate.text.Failure;
import io.moorgate.text.Json;
import io.moorgate.text.Quote;
import java.net.URI;
import java.util.List;
import java.util.Optional;

/**
 * Where a provider signs people in, by its discovery document.
 *
 * @param secretInForm whether it takes a client's secret only there, and not as Basic
 */
record ProviderEndpoints(
    URI authorization, URI token, Optional<URI> userInfo, boolean secretInForm) {
  static ProviderEndpoints parse(JsonNode document, OidcProvider.Discovery source) {
    if (!source.issuer().equals(document.path("issuer").textValue())) {
      throw new Failure(
          "its discovery document names the issuer " + Quote.of(document.path("issuer").asText()));
    }
    List<String> methods = Json.strings(document.path("token_endpoint_auth_methods_supported"));
    return new ProviderEndpoints(
        address(document, "authorization_endpoint", source),
        address(document, "token_endpoint", source),
        Optional.of("userinfo_endpoint")
            .filter(document::hasNonNull)
            .map(key -> address(document, key, source)),
        methods.contains("client_secret_post") && !methods.contains("client_secret_basic"));
  }

  private static URI address(JsonNode document, String key, OidcProvider.Discovery source) {
    var insecure = new Failure("its " + key + " is not an https:// address");
    try {
      URI url = OidcProvider.secureUrl(document.path(key).asText());
      if (!url.getScheme().equals("https") && source.document().getScheme().equals("https")) {
        throw insecure;
      }
      return url;
    } catch (IllegalArgumentException e) {
      throw insecure;
    }
  }
}
