package io.moorgate.kubelet;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.moorgate.identity.Identity;
import io.moorgate.oci.Host;
import io.moorgate.oci.ImageReference;
import io.moorgate.text.Failure;
import io.moorgate.text.Json;

/** Hands the kubelet the Pod's own token back, as the login for the image's registry. */
public final class CredentialProvider {
  /** A request has the account's annotations, which Kubernetes limits to 256 KiB. */
  public static final int MAX_REQUEST_BYTES = 1 << 20;

  private static final String API_VERSION = "credentialprovider.kubelet.k8s.io/v1";

  /** The kubelet hands on a token until a fifth of its hour is left. */
  private static final String CACHE_DURATION = "5m";

  private CredentialProvider() {}

  /**
   * The response to a request.
   *
   * @throws Failure with a message for the kubelet's log, which never repeats the token
   */
  public static JsonNode answer(byte[] input) {
    JsonNode request = parse(input);
    String token = request.path("serviceAccountToken").asText("");
    if (token.isEmpty()) {
      throw new Failure(
          "the kubelet sent no token; it needs Kubernetes 1.34, and the tokenAttributes that"
              + " `moorgate config kubelet` prints");
    }
    ObjectNode response =
        Json.object()
            .put("apiVersion", API_VERSION)
            .put("kind", "CredentialProviderResponse")
            .put("cacheKeyType", "Registry")
            .put("cacheDuration", CACHE_DURATION);
    response
        .putObject("auth")
        .putObject(registryOf(request.path("image").asText("")).toString())
        .put("username", Identity.ServiceAccount.USER)
        .put("password", token);
    return response;
  }

  private static JsonNode parse(byte[] input) {
    if (input.length > MAX_REQUEST_BYTES) {
      throw new Failure("the request is larger than 1 MiB");
    }
    JsonNode request;
    try {
      request = Json.parse(input);
    } catch (IllegalArgumentException e) {
      throw new Failure("the request is " + e.getMessage());
    }
    if (!API_VERSION.equals(request.path("apiVersion").textValue())
        || !"CredentialProviderRequest".equals(request.path("kind").textValue())) {
      throw new Failure(
          "expected a CredentialProviderRequest of " + API_VERSION + " on standard input");
    }
    return request;
  }

  private static Host registryOf(String image) {
    try {
      return ImageReference.parse(image)
          .host()
          .orElseThrow(() -> new Failure("the request's image names no registry"));
    } catch (IllegalArgumentException e) {
      throw Failure.of("the request has no valid image", e);
    }
  }
}
