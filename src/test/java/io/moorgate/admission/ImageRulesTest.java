package io.moorgate.admission;

import static io.moorgate.admission.PodReviews.DIGEST;
import static io.moorgate.admission.PodReviews.creation;
import static io.moorgate.admission.PodReviews.json;
import static io.moorgate.admission.PodReviews.pod;
import static io.moorgate.admission.PodReviews.update;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.moorgate.text.Json;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class ImageRulesTest {
  private static final String GOOD = "quay.io/team/app";
  private static final String BAD = "ghcr.io/other/app:1";
  private static final String COMPLAINT =
      "the image \"ghcr.io/other/app:1\" of \"c1\" matches nothing in images.allow [quay.io/team/*]";

  private final PodReviews reviews = new PodReviews();

  ImageRulesTest() {
    allow("quay.io/team/*");
  }

  @ParameterizedTest
  @CsvSource({
    "docker.io/library/*, bash",
    "docker.io/library/bash, index.docker.io/bash:5",
    "docker.io/library/bash, registry-1.docker.io/library/bash:5",
    "docker.io/library/bash, registry.hub.docker.com/library/bash:5",
    "registry-1.docker.io/**, registry-1.docker.io/library/bash:5",
    "docker.io/library/bash, bash:5@",
    "docker.io/library/bash:latest, bash",
    "docker.io/library/bash:5.*, bash:5.2",
    "docker.io/library/bash@, bash:5@",
    "docker.io/**@sha256:*, team/app@",
    "quay.io/**, QUAY.IO/team/deep/app",
    "*.example.com/**, eu.example.com/app",
    "corp.example:5000/*, corp.example:5000/app",
    "docker.io/library/bash, registry.example.com:8443/docker.io/bash",
    "corp.example:5000/app:1, registry.example.com:8443/corp.example-5000/app:1",
    "registry.example.com:8443/**, registry.example.com:8443/quay.io/app"
  })
  void anImageThatMatchesIsAllowed(String pattern, String image) {
    allow(pattern.replaceAll("@$", DIGEST));

    assertAllowed(creation(pod(image.replace("@", DIGEST))));
  }

  @ParameterizedTest
  @CsvSource({
    "quay.io/**, quay.io.example/app",
    "quay.io/**, notquay.io/app",
    "quay.io/**, quayxio/app",
    "quay.io/**, quay.io:5000/app",
    "quay.io/**, quay.io",
    "quay.io/**, example.com/quay.io/app",
    "quay.io/**, registry.example.com/quay.io/app",
    "quay.io/team/*, quay.io/team/deep/app",
    "quay.io/team/*, quay.io/teams/app",
    "quay.io/team/*, registry.example.com:8443/quay.io/other/app",
    "ghcr.io/**, registry.example.com:8443/ghcr.io/app",
    "*.example.com/**, example.org/eu.example.com/app",
    "docker.io/library/bash:5, bash",
    "docker.io/library/bash:5, bash:5@",
    "quay.io/team/*-signed, quay.io/team/app:not-signed",
    "corp.example:5000/**-signed, corp.example:5000/app:not-signed",
    "registry.example.com:8443/**, app"
  })
  void anImageThatOnlyLooksAlikeIsRefused(String pattern, String image) {
    allow(pattern);

    assertRefused(creation(pod(image.replace("@", DIGEST))));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"", " bash", "bash\n", "Bash", "quay.io/team/../app", "https://quay.io/app"})
  void aNameThatCannotBeParsedMatchesNothing(String image) {
    allow("**");

    assertRefused(creation(pod(image)));
  }

  @Test
  void aRefusalNamesTheImageItsContainerAndTheRule() {
    JsonNode response = reviews.validate(creation(pod(GOOD, BAD)));

    assertThat(response.path("allowed").asBoolean()).isFalse();
    assertThat(response.at("/status/message").asText()).isEqualTo(COMPLAINT);
  }

  @Test
  void aTrialOnlyWarns() {
    reviews.images = "{allow: ['quay.io/team/*'], mode: warn}";

    JsonNode response = reviews.validate(creation(pod(GOOD, BAD)));

    assertThat(response.path("allowed").asBoolean()).isTrue();
    assertThat(Json.strings(response.path("warnings"))).containsExactly(COMPLAINT);
    assertAllowed(creation(pod(GOOD)));
  }

  @ParameterizedTest
  @EnumSource
  void everyPlaceIsCoveredAtCreationAndOnUpdate(PodReviews.Place place) {
    assertAllowed(creation(place.pod(GOOD)));
    assertRefused(creation(place.pod(BAD)));
    assertRefused(update(place.pod(GOOD), place.pod(BAD)));
  }

  @Test
  void anEphemeralContainerCannotReuseAForbiddenImageThatThePodAlreadyRuns() {
    ObjectNode debugged = pod(BAD);
    debugged
        .withArray("/spec/ephemeralContainers")
        .addObject()
        .put("name", "debug")
        .put("image", BAD);

    assertRefused(update(pod(BAD), debugged).put("subResource", "ephemeralcontainers"));
  }

  @Test
  void aPodFromBeforeTheRuleCanStillBeUpdated() {
    assertAllowed(update(pod(BAD, GOOD), pod(BAD, GOOD + ":2")));
  }

  @Test
  void aRewriteDoesNotGetAnAllowedImageRefused() {
    JsonNode rewritten = reviews.mutate(creation(pod(GOOD)));

    assertThat(rewritten.findValuesAsText("image"))
        .containsExactly("registry.example.com:8443/" + GOOD);
    assertAllowed(creation(rewritten));
  }

  @Test
  void nothingThatAPodSaysOfItselfExemptsIt() {
    ObjectNode pod = pod(BAD);
    pod.withObject("/metadata").put("namespace", "kube-system");
    pod.withObject("/metadata/labels")
        .put("moorgate.io/inject", "false")
        .put("moorgate.io/images", "false");
    pod.withObject("/metadata/annotations")
        .put("kubernetes.io/config.mirror", "1")
        .put("moorgate.io/original-images", Json.object().put("c0", GOOD).toString());

    assertRefused(creation(pod));
  }

  @ParameterizedTest
  @ValueSource(strings = {"kube-system", "moorgate"})
  void theClustersOwnPodsAndMoorgatesAreNeverBlocked(String namespace) {
    assertAllowed(creation(pod(BAD)).put("namespace", namespace));
  }

  @Test
  void aNamespaceThatHasNotOptedInRunsAnything() {
    reviews.optedIn = false;

    assertAllowed(creation(pod(BAD)));
  }

  @Test
  void withNoListAnythingRuns() {
    reviews.images = "{}";

    assertAllowed(creation(pod(BAD, "Not a name")));
  }

  @ParameterizedTest
  @ValueSource(strings = {"bash", "library/*", "Quay.io/*", "*"})
  void aPatternWithoutAHostIsAFaultOfTheConfig(String pattern) {
    allow(pattern);

    assertThatThrownBy(() -> reviews.validate(creation(pod(GOOD))))
        .hasMessageContaining("can match no image");
  }

  private void allow(String pattern) {
    reviews.images = "{allow: ['" + pattern + "']}";
  }

  private void assertAllowed(JsonNode request) {
    assertThat(reviews.validate(request)).isEqualTo(json("{'uid':'42','allowed':true}"));
  }

  private void assertRefused(JsonNode request) {
    JsonNode response = reviews.validate(request);
    assertThat(response.required("allowed").asBoolean()).isFalse();
    assertThat(response.at("/status/code").asInt()).isEqualTo(403);
  }
}
