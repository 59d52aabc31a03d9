package io.moorgate.admission;

import static io.moorgate.admission.PodReviews.DIGEST;
import static io.moorgate.admission.PodReviews.creation;
import static io.moorgate.admission.PodReviews.json;
import static io.moorgate.admission.PodReviews.pod;
import static io.moorgate.admission.PodReviews.update;
import static io.moorgate.admission.PodReviews.withSecret;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.moorgate.config.LabelSelector;
import io.moorgate.store.SharedSecret;
import io.moorgate.text.Glob;
import io.moorgate.text.Json;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class ImageRewriteTest {
  private static final String OURS = "registry.example.com:8443/";
  private static final String ORIGINALS = "moorgate.io/original-images";

  private final PodReviews reviews = new PodReviews();

  @ParameterizedTest
  @CsvSource({
    "bash, docker.io/library/bash",
    "bash:5, docker.io/library/bash:5",
    "team/app, docker.io/team/app",
    "docker.io/bash, docker.io/library/bash",
    "index.docker.io/bash, docker.io/library/bash",
    "registry-1.docker.io/library/bash, docker.io/library/bash",
    "registry.hub.docker.com/team/app, docker.io/team/app",
    "docker.io:443/library/bash, docker.io/library/bash",
    "QUAY.io/team/app:V1, quay.io/team/app:V1",
    "quay.io/app@, quay.io/app@",
    "quay.io/app:1@, quay.io/app:1@",
    "corp.example:5000/app:5000, corp.example-5000/app:5000"
  })
  void anImageIsPointedAtItsMirrorWithItsTagAndDigest(String written, String mirrored) {
    JsonNode pod = reviews.mutate(creation(pod(written.replace("@", DIGEST))));

    assertThat(pod.findValuesAsText("image")).containsExactly(OURS + mirrored.replace("@", DIGEST));
    assertThat(originals(pod)).isEqualTo(Json.object().put("c0", written.replace("@", DIGEST)));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "ghcr.io/team/app",
        "quay.io.example/app",
        "notquay.io/app",
        "quay.io:5000/app",
        "corp.example/app",
        "example.com/quay.io/app",
        "localhost/app",
        OURS + "app",
        OURS + "quay.io/app",
        "",
        " bash",
        "Bash",
        "bash:",
        "quay.io//app",
        "quay.io/../app",
        "https://quay.io/app"
      })
  void anImageWithNoMirrorOrNoValidNameIsLeftAlone(String image) {
    assertUntouched(creation(pod(image)));
  }

  @Test
  void aNameThatThePrefixWouldMakeTooLongIsLeftAlone() {
    assertUntouched(creation(pod("quay.io/" + "a".repeat(250))));
  }

  @ParameterizedTest
  @EnumSource
  void everyPlaceIsRewritten(PodReviews.Place place) {
    JsonNode pod = reviews.mutate(creation(place.pod("quay.io/app")));

    assertThat(pod.get("spec")).isEqualTo(place.pod(OURS + "quay.io/app").get("spec"));
    assertThat(originals(pod))
        .isEqualTo(
            Json.object()
                .put(place == PodReviews.Place.VOLUME ? "volume:it" : "it", "quay.io/app"));
  }

  @Test
  void anEphemeralContainerIsRewrittenWithoutTheAnnotationThatItsSubresourceCannotSet() {
    var place = PodReviews.Place.EPHEMERAL;

    assertThat(
            reviews.mutate(
                update(pod(), withSecret(place.pod("quay.io/app"), "moorgate"))
                    .put("subResource", "ephemeralcontainers")))
        .isEqualTo(withSecret(place.pod(OURS + "quay.io/app"), "moorgate"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"{}", "{defaultRegistry: true}"})
  void aSecondInvocationChangesNothing(String settings) {
    reviews.images = settings;
    JsonNode once = reviews.mutate(creation(pod("bash", "quay.io/app")));

    assertThat(once.findValuesAsText("image")).hasSize(2).allMatch(image -> image.startsWith(OURS));
    assertUntouched(creation(once));
  }

  @Test
  void anImageIsLeftAloneWhileItsMirrorIsUnhealthy() {
    reviews.healthy = false;

    assertUntouched(creation(pod("bash")));
  }

  @Test
  void anUpdateTouchesOnlyImagesThatChanged() {
    JsonNode pod =
        reviews.mutate(
            update(
                pod("bash:4", "quay.io/app:1"),
                withSecret(pod("bash:4", "quay.io/app:2"), "moorgate")));

    assertThat(pod.findValuesAsText("image")).containsExactly("bash:4", OURS + "quay.io/app:2");
    assertThat(originals(pod)).isEqualTo(json("{'c1':'quay.io/app:2'}"));
  }

  @Test
  void anUpdateKeepsTheOriginalsOfOtherContainers() {
    ObjectNode before =
        reviews.mutate(creation(withSecret(pod("bash:4", "quay.io/app:1"), "moorgate")));
    ObjectNode after = before.deepCopy();
    after.withObject("/spec/containers/1").put("image", "quay.io/app:2");

    assertThat(originals(reviews.mutate(update(before, after))))
        .isEqualTo(json("{'c0':'bash:4','c1':'quay.io/app:2'}"));
  }

  @Test
  void applyingAManifestAgainRestartsNothingEvenWhileTheMirrorIsUnhealthy() {
    JsonNode running = reviews.mutate(creation(pod("bash")));
    reviews.healthy = false;

    assertThat(reviews.mutate(update(running, pod("bash")))).isEqualTo(running);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "{", "[]"})
  void aSpoiltAnnotationIsReplacedAndOthersAreKept(String spoilt) {
    ObjectNode written = pod("bash");
    written.withObject("/metadata/annotations").put("team", "shop").put(ORIGINALS, spoilt);

    JsonNode pod = reviews.mutate(creation(written));

    assertThat(originals(pod)).isEqualTo(json("{'c0':'bash'}"));
    assertThat(pod.at("/metadata/annotations/team").asText()).isEqualTo("shop");
  }

  @Test
  void theDefaultRegistryTakesOnlyNamesWithoutAHostAndNeedsNoMirror() {
    reviews.images = "{defaultRegistry: true}";
    reviews.healthy = false;

    JsonNode pod =
        reviews.mutate(
            creation(pod("app", "team/app:1" + DIGEST, "docker.io/bash", "localhost/app")));

    assertThat(pod.findValuesAsText("image"))
        .containsExactly(
            OURS + "app", OURS + "team/app:1" + DIGEST, "docker.io/bash", "localhost/app");
    assertThat(originals(pod).path("c0").asText()).isEqualTo("app");
  }

  @Test
  void rewritingCanBeSwitchedOff() {
    reviews.images = "{rewrite: false}";

    assertUntouched(creation(pod("bash")));
  }

  @Test
  void aNamespaceThatHasNotOptedInIsLeftAlone() {
    reviews.optedIn = false;

    assertUntouched(creation(pod("bash")));
  }

  @ParameterizedTest
  @ValueSource(strings = {"kube-system", "moorgate"})
  void theClustersOwnPodsAndMoorgatesAreLeftAlone(String namespace) {
    assertUntouched(creation(pod("bash")).put("namespace", namespace));
  }

  @Test
  void aStaticPodsCopyIsLeftAlone() {
    ObjectNode pod = pod("bash");
    pod.withObject("/metadata/annotations").put("kubernetes.io/config.mirror", "1");

    assertUntouched(creation(pod));
  }

  @ParameterizedTest
  @ValueSource(strings = {"{}", "{defaultRegistry: true}"})
  void anImageThatIsNeverPulledKeepsTheNameThatItHasOnTheNode(String settings) {
    reviews.images = settings;
    ObjectNode pod = PodReviews.Place.VOLUME.pod("bash");
    pod.withObject("/spec/volumes/1/image").put("pullPolicy", "Never");
    pod.withArray("/spec/containers")
        .addObject()
        .put("image", "bash")
        .put("imagePullPolicy", "Never");
    assertUntouched(creation(pod));
  }

  @Test
  void aPodWithASecretOfItsOwnMayNeedItAtTheUpstream() {
    assertUntouched(creation(withSecret(withSecret(pod("quay.io/team/app"), "moorgate"), "quay")));
  }

  @ParameterizedTest
  @ValueSource(strings = {"https://index.docker.io/v1/", "docker.io/team", "*.io"})
  void soMayOneWhoseSecretHasASharedLoginForIt(String key) {
    var content =
        new SharedSecret.Content(
            Map.of(key, Json.object()), List.of(Glob.parse("*")), LabelSelector.parse(""));
    reviews.shared = List.of(new SharedSecret("hub", Optional.of(content)));
    assertThat(
            reviews
                .mutate(creation(pod("team/app", "bash", "corp.example:5000/app")))
                .findValuesAsText("image"))
        .containsExactly(
            "team/app", OURS + "docker.io/library/bash", OURS + "corp.example-5000/app");
  }

  @ParameterizedTest
  @ValueSource(strings = {"label", "namespace", "excluded", "no credential", "created before"})
  void aPodWithoutOurLoginGetsOnlyWhatStrangersMayPull(String why) {
    reviews.more =
        """
        rules:
          - {subjects: [anyone], actions: [pull], repositories: ["docker.io/**"]}
          - {subjects: ["namespace:*"], actions: [pull], repositories: ["**"]}
        """;
    ObjectNode pod = pod("bash", "quay.io/app");
    ObjectNode request = creation(pod);
    switch (why) {
      case "label" -> pod.withObject("/metadata/labels").put("moorgate.io/inject", "false");
      case "namespace" -> reviews.served = false;
      case "excluded" -> reviews.more += "pullSecrets: {exclude: [shop]}";
      case "no credential" -> reviews.more += "pullSecrets: {credential: false}";
      default -> request = update(pod("bash:4", "quay.io/app:0"), pod);
    }
    assertThat(reviews.mutate(request).findValuesAsText("image"))
        .containsExactly(OURS + "docker.io/library/bash", "quay.io/app");
  }

  @Test
  void anImageThatTheRulesKeepFromTheNamespaceIsLeftAlone() {
    reviews.more =
        "rules: [{subjects: ['namespace:shop'], actions: [pull], repositories: ['docker.io/**']}]";
    assertThat(reviews.mutate(creation(pod("bash", "quay.io/app"))).findValuesAsText("image"))
        .containsExactly(OURS + "docker.io/library/bash", "quay.io/app");
  }

  private void assertUntouched(JsonNode request) {
    assertThat(reviews.mutate(request)).isEqualTo(request.get("object"));
  }

  private static JsonNode originals(JsonNode pod) {
    return json(pod.at("/metadata/annotations").required(ORIGINALS).asText());
  }
}
