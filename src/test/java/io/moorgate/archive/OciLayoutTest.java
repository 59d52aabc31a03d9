package io.moorgate.archive;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.moorgate.oci.Content;
import io.moorgate.oci.Descriptor;
import io.moorgate.oci.Manifest;
import io.moorgate.text.Json;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;

/** The shapes that BuildKit and Docker's containerd store write, made by hand. */
class OciLayoutTest {
  private final Map<String, String> files = new HashMap<>(Map.of("oci-layout", "{}"));
  private final List<String> notes = new ArrayList<>();
  private final ObjectNode amd64 = image("amd64");
  private final ObjectNode arm64 = image("arm64");

  @Test
  void imagesOfDifferentNamesAreNeverOneIndex() {
    assertThat(images(named("web:1", amd64), named("cache:1", arm64)))
        .map(image -> image + " " + rootOf(image).descriptor().digest())
        .containsExactly("web:1 " + digest(amd64), "cache:1 " + digest(arm64));
  }

  @Test
  void thePlatformsOfOneNameAreOneIndex() {
    List<SavedImage> images =
        images(named("web:1", amd64), named("cache:1", image("s390x")), named("web:1", arm64));

    assertThat(images).hasSize(2);
    assertThat(childrenOf(images.get(0))).containsExactly(digest(amd64), digest(arm64));
  }

  @Test
  void aLayoutThatIsItselfTheIndexKeepsItsDigest() {
    SavedImage image = images(amd64, arm64, attestationOf(amd64), attestationOf(arm64)).get(0);

    assertThat(new String(rootOf(image).bytes(), UTF_8)).isEqualTo(files.get("index.json"));
    assertThat(notes).isEmpty();
  }

  @Test
  void twoImagesForOnePlatformAreTwoImages() {
    ObjectNode other = image("other").set("platform", amd64.get("platform"));

    assertThat(images(amd64, other, arm64)).hasSize(3);
  }

  @Test
  void anImageUnderTwoNamesAndWithASignatureBesideItIsOneImage() {
    ObjectNode signature = image("signature");
    signature.putObject("annotations").put("io.containerd.manifest.subject", digest(amd64));

    assertThat(images(named("web:1", amd64), named("web:2", amd64), signature))
        .map(SavedImage::toString)
        .containsExactly("web:1 = web:2");
  }

  @Test
  void platformsThatWereNeverPulledAreLeftOutWithTheirAttestations() {
    ObjectNode s390x = image("s390x");
    ObjectNode riscv = image("riscv64");
    ObjectNode attestation = attestationOf(amd64);
    ObjectNode all = blob(index(amd64, arm64, s390x, riscv, attestation, attestationOf(s390x)));
    forget("layer of s390x");
    files.remove("blobs/" + digest(riscv).replace(':', '/'));

    assertThat(childrenOf(images(named("web:1", all)).get(0)))
        .containsExactly(digest(amd64), digest(arm64), digest(attestation));
    assertThat(notes).singleElement().asString().contains("lacks linux/s390x, linux/riscv64;");
  }

  @Test
  void theOnlyPlatformThatIsThereKeepsItsOwnDigest() {
    SavedImage image = images(blob(index(amd64, arm64))).get(0);
    forget("layer of amd64");

    assertThat(rootOf(image).descriptor().digest()).isEqualTo(digest(arm64));
  }

  @Test
  void aGapInAnIndexWithinAnIndexIsClosedToo() {
    SavedImage image = images(blob(index(blob(index(amd64, arm64)), image("s390x")))).get(0);
    forget("layer of amd64");

    assertThat(image.content().get().image().manifests())
        .hasSize(4)
        .containsKey(digest(arm64))
        .doesNotContainKey(digest(amd64));
  }

  @Test
  void anImageWithNoWholePlatformIsAnError() {
    SavedImage image = images(blob(index(amd64, attestationOf(amd64)))).get(0);
    forget("layer of amd64");

    assertThatThrownBy(() -> rootOf(image)).hasMessageContaining("lacks its file \"blobs/sha256/");
  }

  private List<SavedImage> images(ObjectNode... listed) {
    files.put("index.json", index(listed));
    ImageFiles found = path -> Optional.ofNullable(files.get(path)).map(Content.Text::new);
    return new OciLayout(found, notes::add).images();
  }

  private static Manifest rootOf(SavedImage image) {
    return image.content().get().image().root();
  }

  private static List<String> childrenOf(SavedImage image) {
    return rootOf(image).children().stream().map(Descriptor::digest).toList();
  }

  private ObjectNode image(String processor) {
    ObjectNode manifest = Json.object().put("schemaVersion", 2);
    manifest.set("config", blob("{}"));
    manifest.putArray("layers").add(blob("layer of " + processor));
    ObjectNode entry = blob(manifest.toString());
    entry.putObject("platform").put("os", "linux").put("architecture", processor);
    return entry;
  }

  private ObjectNode attestationOf(ObjectNode image) {
    ObjectNode entry = image(digest(image));
    entry.putObject("platform").put("os", "unknown").put("architecture", "unknown");
    entry.putObject("annotations").put("vnd.docker.reference.digest", digest(image));
    return entry;
  }

  private static ObjectNode named(String name, ObjectNode entry) {
    ObjectNode copy = entry.deepCopy();
    copy.putObject("annotations")
        .put(ImageFiles.CONTAINERD_NAME, name)
        .put(ImageFiles.REF_NAME, name.replaceFirst(".*:", ""));
    return copy;
  }

  private static String index(ObjectNode... entries) {
    ObjectNode index = Json.object().put("schemaVersion", 2);
    index.putArray("manifests").addAll(List.of(entries));
    return index.toString();
  }

  private ObjectNode blob(String text) {
    Descriptor blob = Descriptor.of("", text.getBytes(UTF_8));
    files.put(blob.path(), text);
    return (ObjectNode) blob.json();
  }

  private void forget(String text) {
    assertThat(files.values().remove(text)).isTrue();
  }

  private static String digest(ObjectNode entry) {
    return entry.path("digest").asText();
  }
}
