package io.moorgate.archive;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.moorgate.oci.Content;
import io.moorgate.oci.Descriptor;
import io.moorgate.oci.ImageReference;
import io.moorgate.oci.LocalImage;
import io.moorgate.oci.Manifest;
import io.moorgate.os.ScratchFolder;
import io.moorgate.text.Failure;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class ImageSourceTest {
  private static final String LAYER = Descriptor.of("", "layer".getBytes(UTF_8)).digest();
  private static final String CONFIG = "c.json={\"rootfs\":{\"diff_ids\":[\"" + LAYER + "\"]}}";

  @TempDir Path work;

  LocalImage read(Path file, String tag) throws IOException {
    try (ScratchFolder scratch = new ScratchFolder.Space().beside(file)) {
      return ImageSource.read(file, "title", pushedAs(tag), scratch, note -> {});
    }
  }

  static ImageChoice pushedAs(String tag) {
    return new ImageChoice(ImageReference.parse("target:" + tag), Optional.empty());
  }

  static String image(String tag, String layer) {
    return "{\"Config\":\"c.json\",\"RepoTags\":[\"app:"
        + tag
        + "\"],\"Layers\":[\""
        + layer
        + "\"]}";
  }

  Path dockerArchive() throws IOException {
    return Tars.of(
        work,
        "./real.tar=layer",
        "x/layer.tar->../real.tar",
        CONFIG,
        "manifest.json=[" + image("1", "x/layer.tar") + "]");
  }

  Path gzip(Path file) throws IOException {
    return compressed(Compression.GZIP, file);
  }

  Path compressed(Compression kind, Path file) throws IOException {
    byte[] bytes = CompressionTest.compress(kind, Files.readAllBytes(file));
    return Files.write(Files.createTempFile(work, "compressed", ""), bytes);
  }

  @ParameterizedTest
  @EnumSource
  void aDockerArchiveIsKnownByContentHoweverItIsCompressed(Compression kind) throws IOException {
    Path file = compressed(kind, dockerArchive());
    Manifest manifest = read(file, "any").image().root();

    assertThat(manifest.isImage()).isTrue();
    assertThat(manifest.layers())
        .extracting(Descriptor::mediaType)
        .containsExactly(Compression.GZIP.layerType().orElseThrow());

    byte[] whole = Files.readAllBytes(file);
    Files.write(file, Arrays.copyOf(whole, whole.length / 2));
    assertThatThrownBy(() -> read(file, "any")).hasMessageContaining("cut short");
  }

  @ParameterizedTest
  @EnumSource(names = {"XZ", "BZIP2"})
  void aLayerInAFormThatOnlyDockerLoadsIsGzipped(Compression kind) throws IOException {
    Path saved = compressed(kind, Files.writeString(work.resolve("layer"), "layer"));
    try (ScratchFolder scratch = new ScratchFolder.Space().beside(saved)) {
      Layer layer = Layer.of(Content.Slice.whole(saved), LAYER, scratch);

      assertThat(Compression.GZIP.open(layer.content())).hasContent("layer");
    }
  }

  @Test
  void anImageThatDockerLeftOutOfItsIndexIsFound() throws IOException {
    Path archive =
        Tars.of(
            work,
            "oci-layout={}",
            "index.json={\"schemaVersion\":2,\"manifests\":null}",
            "l=layer",
            CONFIG,
            "manifest.json=[" + image("1", "l") + "]");

    assertThat(read(archive, "1").image().root().isImage()).isTrue();
  }

  @Test
  void aLayerThatCompressesOnlyInPartsComesOutWholeAndTheSameEachTime() throws IOException {
    var bytes = new byte[3 << 20];
    new Random(1).nextBytes(bytes);
    Arrays.fill(bytes, 1 << 20, 2 << 20, (byte) 'x');
    Content saved = Content.Slice.whole(Files.write(work.resolve("layer"), bytes));
    String diffId = Descriptor.of("", bytes).digest();
    try (ScratchFolder scratch = new ScratchFolder.Space().beside(work.resolve("any"))) {
      Layer layer = Layer.of(saved, diffId, scratch);
      assertThat(Compression.GZIP.open(layer.content())).hasBinaryContent(bytes);
      assertThat(layer.content().size()).isLessThan(2_200_000);
      assertThat(layer.descriptor()).isEqualTo(Layer.of(saved, diffId, scratch).descriptor());
    }
  }

  @Test
  void anyOtherFileIsStoredAsItIs() throws IOException {
    Path text = Files.writeString(work.resolve("image.tar"), "no archive");
    Path web = Tars.of(work, "manifest.json={\"name\":\"a web app\"}");
    for (Path file :
        List.of(
            text,
            gzip(text),
            compressed(Compression.ZSTD, text),
            compressed(Compression.XZ, web),
            web,
            gzip(web),
            Files.createFile(work.resolve("empty")))) {
      Manifest manifest = read(file, "1").image().root();
      assertThat(manifest.isImage()).isFalse();
      assertThat(manifest.layers().get(0).digest())
          .isEqualTo(Descriptor.of("", Files.readAllBytes(file)).digest());
    }
  }

  @Test
  void anArchiveThatIsCutAnywhereIsNeverTakenForAPlainFile() throws IOException {
    byte[] whole = Files.readAllBytes(dockerArchive());
    for (int length = 300;
        length < whole.length - TarIndex.BLOCK;
        length += length % 512 == 0 ? 300 : 212) {
      Path cut = Files.write(work.resolve("cut"), Arrays.copyOf(whole, length));
      assertThatThrownBy(() -> read(cut, "1"))
          .as("%d bytes", length)
          .hasMessageContaining("cut short");
    }
    byte[] zipped = Files.readAllBytes(gzip(dockerArchive()));
    Path cut = Files.write(work.resolve("cut"), Arrays.copyOf(zipped, zipped.length - 20));
    assertThatThrownBy(() -> read(cut, "1")).hasMessageContaining("cut short");
  }

  @Test
  void theTagChoosesAmongSeveralImages() throws IOException {
    Path two =
        Tars.of(
            work,
            "l=layer",
            CONFIG,
            "manifest.json=[" + image("1", "missing") + "," + image("2", "l") + "]");
    assertThat(read(two, "2").image().root().layers()).hasSize(1);
    assertThatThrownBy(() -> read(two, "3"))
        .hasMessageContaining("2 images")
        .hasMessageContaining("app:1, app:2");
  }

  @Test
  void aFolderCannotNameAFileOutsideItself() throws IOException {
    Path folder = Files.createDirectory(work.resolve("folder"));
    Files.writeString(work.resolve("private"), "layer");
    Files.writeString(folder.resolve("c.json"), CONFIG.substring("c.json=".length()));
    Files.writeString(folder.resolve("manifest.json"), "[" + image("1", "../private") + "]");
    assertThatThrownBy(() -> read(folder, "1")).hasMessageContaining("lacks its file");

    Files.createSymbolicLink(folder.resolve("link"), work.resolve("private"));
    Files.writeString(folder.resolve("manifest.json"), "[" + image("1", "link") + "]");
    assertThatThrownBy(() -> read(folder, "1")).hasMessageContaining("lacks its file");

    Files.writeString(folder.resolve("manifest.json"), "[" + image("1", "\\u0000") + "]");
    assertThatThrownBy(() -> read(folder, "1")).isInstanceOf(Failure.class);
  }

  @Test
  void aPlainLayoutMayLinkToItsBlobs() throws IOException {
    Path folder =
        Files.createDirectories(work.resolve("layout/blobs/sha256")).getParent().getParent();
    String index = index();
    Descriptor blob = Descriptor.of("", index.getBytes(UTF_8));
    Files.createSymbolicLink(
        folder.resolve(blob.path()), Files.writeString(work.resolve("cached"), index));
    Files.writeString(folder.resolve("oci-layout"), "{}");
    Files.writeString(folder.resolve("index.json"), index(index));
    assertThat(read(folder, "1").image().root().descriptor().digest()).isEqualTo(blob.digest());
  }

  @ParameterizedTest
  @ValueSource(strings = {"real", "../sha256:ab/real", "/sha256:ab/real"})
  void aLinkIsFollowedWhateverItsFolderIsCalled(String target) throws IOException {
    Path archive =
        Tars.of(
            work,
            "sha256:ab/real=layer",
            "sha256:ab/link->" + target,
            CONFIG,
            "manifest.json=[" + image("1", "sha256:ab/link") + "]");
    assertThat(read(archive, "1").image().root().layers()).hasSize(1);
  }

  @Test
  void anArchiveOfVeryManyFilesIsAPlainFileAndIsNotIndexed() throws IOException {
    byte[] image = Files.readAllBytes(dockerArchive());
    byte[] empty = Tars.bytes(List.of("empty="));
    for (int files : List.of(65_000, 66_000)) {
      Path archive = work.resolve("many");
      try (var out = new BufferedOutputStream(Files.newOutputStream(archive))) {
        for (int i = 0; i < files; i++) {
          out.write(empty, 0, TarIndex.BLOCK);
        }
        out.write(image);
      }
      assertThat(read(archive, "1").image().root().isImage()).isEqualTo(files == 65_000);
    }
  }

  @Test
  void headersThatNeverEndAreDamage() throws IOException {
    Path endless = Files.write(work.resolve("endless"), Tars.longNames(60_000, 0));
    assertThatThrownBy(() -> read(endless, "1")).hasMessageContaining("damaged");
  }

  @Test
  void aManifestThatIsListedManyTimesIsReadOnce() throws IOException {
    List<String> levels = new ArrayList<>(List.of(index()));
    for (int i = 0; i < 3; i++) {
      levels.add(index(Collections.nCopies(2000, levels.get(i)).toArray(String[]::new)));
    }
    assertThat(read(layout(levels), "1").image().manifests()).hasSize(3);
  }

  @Test
  void levelsManifestsLayersAndSizesAreBounded() {
    List<String> deep = Stream.iterate(index(), below -> index(below)).limit(11).toList();
    assertThatThrownBy(() -> read(layout(deep), "1")).hasMessageContaining("8 levels");

    List<String> wide = new ArrayList<>();
    IntStream.rangeClosed(0, 1000).forEach(i -> wide.add(index() + " ".repeat(i)));
    wide.add(index(wide.toArray(String[]::new)));
    wide.add(index(wide.get(wide.size() - 1)));
    assertThatThrownBy(() -> read(layout(wide), "1")).hasMessageContaining("1,000 manifests");

    assertThatThrownBy(() -> read(layout(List.of(index() + " ".repeat(8 << 20))), "1"))
        .hasMessageContaining("larger than 8 MiB");
    String layers = String.join("\",\"", Collections.nCopies(1001, "l"));
    assertThatThrownBy(
            () -> read(Tars.of(work, CONFIG, "manifest.json=[" + image("1", layers) + "]"), "1"))
        .hasMessage("the image has more than 1000 layers");
    assertThatThrownBy(() -> Descriptor.of("", LAYER, Long.MAX_VALUE))
        .hasMessageContaining("16 TiB");
  }

  static String index(String... children) {
    Map<String, String> descriptors = new HashMap<>();
    return Stream.of(children)
        .map(
            child ->
                descriptors.computeIfAbsent(
                    child, text -> Descriptor.of("", text.getBytes(UTF_8)).json().toString()))
        .collect(joining(",", "{\"schemaVersion\":2,\"manifests\":[", "]}"));
  }

  /** An archive as Docker 25 saves it, of these manifests. The last is its index.json. */
  Path layout(List<String> manifests) throws IOException {
    List<String> entries =
        new ArrayList<>(List.of("oci-layout={}", "manifest.json=[" + image("1", "l") + "]"));
    manifests.forEach(
        text -> entries.add(Descriptor.of("", text.getBytes(UTF_8)).path() + "=" + text));
    entries.add("index.json=" + manifests.get(manifests.size() - 1));
    return Tars.of(work, entries.toArray(String[]::new));
  }
}
