package io.moorgate.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.moorgate.kubelet.CredentialProvider;
import io.moorgate.text.Failure;
import io.moorgate.text.Json;
import java.util.Optional;

/** The input is what a kubelet writes to its credential provider. */
final class KubeletFuzzer {
  private KubeletFuzzer() {}

  static boolean accepts(byte[] input) {
    Optional<JsonNode> response =
        Promises.attempt(Failure.class, () -> CredentialProvider.answer(input));
    response.ifPresent(answer -> check(Json.parse(input), answer));
    return response.isPresent();
  }

  /** The token goes to the image's own registry, and to no pattern of hosts. */
  private static void check(JsonNode request, JsonNode response) {
    assertThat(response.path("auth").fieldNames())
        .toIterable()
        .singleElement()
        .asString()
        .doesNotContain("*")
        .isEqualToIgnoringCase(request.path("image").asText().split("/", 2)[0]);
    assertThat(response.findValuesAsText("password"))
        .containsExactly(request.path("serviceAccountToken").asText());
  }
}
