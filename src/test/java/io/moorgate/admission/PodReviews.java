package io.moorgate.admission;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.fabric8.zjsonpatch.JsonPatch;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.moorgate.config.Config;
import io.moorgate.config.Mirror;
import io.moorgate.injection.NoClusterView;
import io.moorgate.store.SharedSecret;
import io.moorgate.store.Snapshot;
import io.moorgate.text.Json;
import io.moorgate.text.TextFile;
import io.moorgate.web.Reply;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Admission of Pods in a cluster whose answers a test sets. No pull Secret is ever added. */
final class PodReviews extends NoClusterView {
  static final String DIGEST = "@sha256:" + "ab".repeat(32);

  String images = "{}";
  String more = "";
  List<SharedSecret> shared = List.of();
  boolean served = true;
  boolean optedIn = true;
  boolean healthy = true;

  /** Where a Pod can name an image. */
  enum Place {
    CONTAINER("containers", "{'name':'it','image':'IMAGE'}"),
    INIT("initContainers", "{'name':'it','image':'IMAGE'}"),
    SIDECAR("initContainers", "{'name':'it','image':'IMAGE','restartPolicy':'Always'}"),
    EPHEMERAL("ephemeralContainers", "{'name':'it','image':'IMAGE'}"),
    VOLUME("volumes", "{'name':'it','image':{'reference':'IMAGE'}}");

    private final String list;
    private final String item;

    Place(String list, String item) {
      this.list = list;
      this.item = item;
    }

    /** A Pod with this image here, after an entry that has none. */
    ObjectNode pod(String image) {
      ObjectNode pod = Json.object();
      pod.putObject("metadata");
      pod.withArray("/spec/" + list)
          .add(json("{'name':'other'}"))
          .add(json(item.replace("IMAGE", image)));
      return pod;
    }
  }

  /** A Pod whose containers are named c0, c1 and so on. */
  static ObjectNode pod(String... images) {
    ObjectNode pod = Json.object();
    pod.putObject("metadata");
    for (int i = 0; i < images.length; i++) {
      pod.withArray("/spec/containers").addObject().put("name", "c" + i).put("image", images[i]);
    }
    return pod;
  }

  static ObjectNode withSecret(ObjectNode pod, String name) {
    pod.withArray("/spec/imagePullSecrets").addObject().put("name", name);
    return pod;
  }

  static ObjectNode creation(JsonNode pod) {
    ObjectNode request =
        Json.object().put("uid", "42").put("operation", "CREATE").put("namespace", "shop");
    request.putObject("kind").put("group", "").put("kind", "Pod");
    return request.set("object", pod);
  }

  static ObjectNode update(JsonNode before, JsonNode after) {
    return creation(after).put("operation", "UPDATE").set("oldObject", before);
  }

  /** Parses JSON that is written with single quotes. */
  static JsonNode json(String text) {
    return Json.parse(text.replace('\'', '"').getBytes(UTF_8));
  }

  /** The Pod as the API server would have it after mutation. */
  ObjectNode mutate(JsonNode request) {
    JsonNode response = response(admission().mutate(review(request)).join());
    assertThat(response.path("allowed").asBoolean()).isTrue();
    JsonNode pod = request.required("object");
    return (ObjectNode)
        (response.has("patch")
            ? JsonPatch.apply(
                Json.parse(Base64.getDecoder().decode(response.path("patch").asText())), pod)
            : pod.deepCopy());
  }

  JsonNode validate(JsonNode request) {
    return response(admission().validate(review(request)).join());
  }

  private Admission admission() {
    String yaml =
        """
        host: registry.example.com:8443
        mirrors: {docker.io: {}, quay.io: {}, "corp.example:5000": {}}
        images:\s""";
    var bare = Snapshot.of(Config.parse(new TextFile(Config.FILE, yaml + images + "\n" + more)));
    var state =
        new Snapshot(
            bare.config(),
            bare.users(),
            bare.tokens(),
            bare.serving(),
            bare.credentialKeys(),
            shared,
            bare.accessTokens(),
            bare.bindPassword());
    return new Admission(() -> state, this, new SimpleMeterRegistry());
  }

  private static byte[] review(JsonNode request) {
    ObjectNode review =
        Json.object().put("apiVersion", "admission.k8s.io/v1").put("kind", "AdmissionReview");
    return review.set("request", request).toString().getBytes(UTF_8);
  }

  private static JsonNode response(Reply reply) {
    return Json.parse(reply.body().getBytes(UTF_8)).required("response");
  }

  @Override
  public CompletableFuture<Boolean> serves(String namespace) {
    return completedFuture(served);
  }

  @Override
  public CompletableFuture<Boolean> preparesFor(String namespace, boolean dryRun) {
    return completedFuture(false);
  }

  @Override
  public CompletableFuture<Boolean> rewritesImages(String namespace) {
    return optedIn ? super.rewritesImages(namespace) : completedFuture(false);
  }

  @Override
  public CompletableFuture<Boolean> restrictsImages(String namespace) {
    return optedIn ? super.restrictsImages(namespace) : completedFuture(false);
  }

  @Override
  public boolean isHealthy(Mirror mirror) {
    return healthy;
  }
}
