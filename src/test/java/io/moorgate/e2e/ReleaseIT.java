package io.moorgate.e2e;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.moorgate.testbed.Cluster;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Images;
import io.moorgate.testbed.Program;
import io.moorgate.testing.Documents;
import io.moorgate.text.Json;
import io.moorgate.text.TextFile;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A release of this checkout, made as the workflow makes it, and taken as a user takes it. */
@Tag("extended")
class ReleaseIT {
  private static final String VERSION = TextFile.resource("version").text().strip();
  private static final String TAG = "v" + VERSION;
  private static final String NAME = "moorgate-" + VERSION;
  private static final String AS_ON_GITHUB = ReleaseRegistry.HOST + "/Some-Owner/Moorgate";
  private static final String REPOSITORY = ReleaseRegistry.HOST + "/some-owner/moorgate";
  private static final String IMAGE = REPOSITORY + ":" + VERSION;
  private static final String NATIVE_IMAGE = IMAGE + "-native";
  private static final String CHART = "oci://" + REPOSITORY + "/charts/moorgate";

  @TempDir static Path work;
  @AutoClose static Cluster cluster;
  @AutoClose static ReleaseRegistry registry;
  static ReleaseScripts scripts;
  static Path built;
  static Path files;
  static Path unpacked;
  static String withoutLogin;
  static String notes;

  @BeforeAll
  static void release() {
    built = work.resolve("the release");
    files = built.resolve("files");
    scripts = new ReleaseScripts(work, TAG, "v987.0.0");
    // A release takes only what the tag has.
    Disk.write(scripts.file("src/main/java/NotCommitted.java"), "This does not compile.");
    scripts.build(TAG, AS_ON_GITHUB, built, "archive", "image", "chart").succeeds();
    scripts.build(TAG, AS_ON_GITHUB, built, "executable", "native-image").succeeds();
    scripts.copyNativePartsForOtherPlatforms(built);
    scripts.buildAsIfOnArm64(TAG, AS_ON_GITHUB, built, "image").succeeds();

    cluster = Cluster.withNode();
    registry = new ReleaseRegistry(work);
    withoutLogin = registry.anonymous(scripts.publish(TAG, AS_ON_GITHUB, built)).fails();
    notes = registry.loggedIn(scripts.publish(TAG, AS_ON_GITHUB, built)).succeeds();
    registry.makePublic();

    Program.of("tar", "-xzf", files.resolve(NAME + ".tar.gz"), "-C", work).succeeds();
    unpacked = work.resolve(NAME);
  }

  @Test
  void theChecksumsCoverEveryFileAndVerify() {
    assertThat(inFiles("sha256sum", "--check", "--strict", "SHA256SUMS").succeeds().lines())
        .containsExactlyInAnyOrder(
            NAME + ".tar.gz: OK",
            NAME + ".tgz: OK",
            NAME + ".cdx.json: OK",
            NAME + "-linux-amd64.tar.gz: OK",
            NAME + "-linux-arm64.tar.gz: OK",
            NAME + "-darwin-arm64.tar.gz: OK",
            "krew.yaml: OK",
            "images.txt: OK");
    assertThat(files.toFile().list()).hasSize(9);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "-native"})
  void theNotesAndTheFilesNameEachIndexByItsDigest(String suffix) {
    String image = IMAGE + suffix;
    String pinned = image + "@" + digest(image);

    assertThat(Disk.read(files.resolve("images.txt")).lines()).hasSize(2).contains(pinned);
    assertThat(notes).startsWith("| Part").contains(pinned, CHART + " --version " + VERSION);
    assertThat(client("crane", "ls", REPOSITORY).succeeds().lines())
        .containsExactly(VERSION, VERSION + "-native");
    assertThat(json(client("crane", "manifest", image).succeeds()).findValuesAsText("architecture"))
        .containsExactly("amd64", "arm64");
  }

  @ParameterizedTest
  @CsvSource({"amd64, linux-x86_64", "arm64, linux-aarch_64"})
  void eachPlatformGetsTheImageThatWasBuiltForIt(String architecture, String classifier) {
    String platform = "--platform=linux/" + architecture;
    JsonNode config = json(client("crane", "config", platform, IMAGE).succeeds());
    Path content = work.resolve(architecture + ".tar");
    client("crane", "export", platform, IMAGE, content).succeeds();

    assertThat(config.path("architecture").asText()).isEqualTo(architecture);
    assertThat(config.at("/config/Labels/org.opencontainers.image.revision").asText())
        .isEqualTo(scripts.git("rev-parse", "HEAD").succeeds().strip());
    assertThat(Program.of("tar", "-tf", content).succeeds().lines())
        .contains("opt/java/bin/java", "opt/moorgate/moorgate.aot")
        .filteredOn(file -> file.contains("AmazonCorrettoCryptoProvider"))
        .singleElement()
        .asString()
        .contains(classifier);
  }

  @ParameterizedTest
  @ValueSource(strings = {"install --node-port", "config compose"})
  void theArchiveDefaultsToThePublishedImage(String command) {
    assertThat(moorgate((Object[]) command.split(" ")).run().all())
        .contains("image: " + IMAGE)
        .doesNotContain("localhost/moorgate", "no image is published");
  }

  @Test
  void aNodePullsAndRunsWhatTheArchiveInstalls() {
    Cluster.script("trust", ReleaseRegistry.HOST, registry.tls.ca(), Cluster.HOST_ADDRESS)
        .succeeds();
    cluster.apply(moorgate("install", "--secrets-only").succeeds());
    cluster.kubectl("-n", "moorgate", "rollout", "status", "deployment").succeeds();

    assertThat(
            cluster.kubectl("-n", "moorgate", "get", "pods", "-o=jsonpath={..imageID}").succeeds())
        .contains(digest(IMAGE));

    cluster.apply(moorgate("install", "--secrets-only", "--serverless").succeeds());
    cluster
        .kubectl("-n", "moorgate", "create", "job", "once", "--from=cronjob/moorgate-reconcile")
        .succeeds();
    cluster
        .kubectl("-n", "moorgate", "wait", "job/once", "--for=condition=Complete", "--timeout=2m")
        .succeeds();

    assertThat(
            cluster
                .kubectl(
                    "-n", "moorgate", "get", "pods", "-l=job-name=once", "-o=jsonpath={..imageID}")
                .succeeds())
        .contains(digest(NATIVE_IMAGE));
  }

  @ParameterizedTest
  @CsvSource({
    "--gc-schedule=@weekly, registry.gcSchedule=@weekly, IMAGE IMAGE-native",
    "--serverless, serverless=true, IMAGE-native",
    "--serverless --image=copy.test/m:VERSION, 'serverless=true,image.repository=copy.test/m', copy.test/m:VERSION"
  })
  void onlyThePublishedImageBringsTheNativeOneWithIt(String options, String value, String images) {
    String manifests =
        moorgate("install", "--host=a.test", "--kube-version=1.36")
            .with((Object[]) options.replace("VERSION", VERSION).split(" "))
            .succeeds();
    String rendered = rendered("helm", files.resolve(NAME + ".tgz"), "host=a.test," + value);

    for (String text : List.of(manifests, rendered)) {
      assertThat(Documents.of(text).all())
          .flatMap(object -> object.findValuesAsText("image"))
          .filteredOn(image -> !image.contains("registry:3"))
          .containsOnly(images.replace("IMAGE", IMAGE).replace("VERSION", VERSION).split(" "));
    }
  }

  @Test
  void krewInstallsTheExecutableAsAPluginThatDefaultsToThePublishedImage() {
    Path root = Disk.folder(work, "krew");
    Path manifest = files.resolve("krew.yaml");

    assertThat(
            krew(root)
                .with(
                    "--manifest",
                    manifest,
                    "--archive",
                    files.resolve(NAME + "-linux-arm64.tar.gz"))
                .fails())
        .contains("checksum does not match");
    krew(root)
        .with("--manifest", manifest, "--archive", files.resolve(NAME + "-linux-amd64.tar.gz"))
        .succeeds();

    assertThat(Disk.read(manifest))
        .contains(ReleaseScripts.DOWNLOADS + "/" + NAME + "-darwin-arm64.tar.gz");
    assertThat(
            Program.of(
                    Program.locate("kubectl"),
                    "moorgate",
                    "install",
                    "--node-port",
                    "--kube-version=1.36")
                .env("PATH", root.resolve("bin"))
                .succeeds())
        .contains("image: " + IMAGE);
  }

  private static Program krew(Path root) {
    return Program.of("krew", "install").env("KREW_ROOT", root).env("KREW_NO_UPGRADE_CHECK", 1);
  }

  @ParameterizedTest
  @ValueSource(strings = {"helm", "helm3"})
  void thePulledChartIsTheOneWithTheChecksumAndDefaultsToThePublishedImage(String helm) {
    Path folder = Disk.folder(work, helm);
    client(helm, "pull", CHART, "--version", VERSION, "--destination", folder).succeeds();
    Path chart = folder.resolve(NAME + ".tgz");
    String manifests = rendered(helm, chart, "host=registry.example.com");

    assertThat(chart).hasSameBinaryContentAs(files.resolve(NAME + ".tgz"));
    assertThat(manifests).doesNotContain("localhost/moorgate");
    assertThat(Documents.of(manifests).only("Deployment").findValuesAsText("image"))
        .containsExactly(IMAGE);
  }

  @Test
  void theSbomNamesTheLibrariesInTheArchiveAndNoOthers() {
    JsonNode sbom = json(Disk.read(files.resolve(NAME + ".cdx.json")));
    List<String> jars =
        Program.of(
                "find", unpacked.resolve("lib/moorgate/lib"), "-name", "*.jar", "-printf", "%f\n")
            .succeeds()
            .lines()
            .toList();

    assertThat(sbom.path("bomFormat").asText()).isEqualTo("CycloneDX");
    assertThat(sbom.at("/metadata/component/version").asText()).isEqualTo(VERSION);
    assertThat(sbom.path("components").valueStream().map(ReleaseIT::jarOf))
        .filteredOn(name -> !name.contains("io.moorgate/moorgate@"))
        .isNotEmpty()
        .containsExactlyInAnyOrderElementsOf(jars);
  }

  private static String jarOf(JsonNode component) {
    return component
        .path("purl")
        .asText()
        .replaceFirst("pkg:maven/(.+)/(.+)@(.+)\\?(?:classifier=(.+)&)?type=jar", "$1.$2-$3-$4.jar")
        .replace("-.jar", ".jar");
  }

  @ParameterizedTest
  @CsvSource({
    "v987.0.0, registry.test/a/b, image, 'the tag is v987.0.0, but its pom.xml has the version'",
    "v986.0.0, registry.test/a/b, image, this clone has no tag v986.0.0",
    "main, registry.test/a/b, image, main is not the tag of a release",
    "v1.0.0-SNAPSHOT, registry.test/a/b, image, is not the tag of a release",
    "v1.0.0+5, registry.test/a/b, image, is not the tag of a release",
    "v987.0.0, owner/moorgate, image, owner/moorgate is not a repository with its host",
    "v987.0.0, registry.test/a:1, image, is not a repository with its host and no tag",
    "v987.0.0, registry.test/a/b, imgae, there is no part imgae"
  })
  void aBuildThatIsAskedWronglyMakesNothing(
      String tag, String repository, String part, String message) {
    Path folder = work.resolve("refused");

    assertThat(scripts.build(tag, repository, folder, part).fails()).contains(message);
    assertThat(folder).doesNotExist();
  }

  @ParameterizedTest
  @CsvSource({
    "rm images/arm64.tar, arm64.tar is missing",
    "rm images/native-arm64.tar, native-arm64.tar is missing",
    "rm files/*-darwin-arm64.tar.gz, darwin-arm64.tar.gz is missing",
    "ln -f images/amd64.tar images/native-amd64.tar, native-amd64.tar was not built as",
    "rm files/*.cdx.json, cdx.json is missing",
    "ln -f images/amd64.tar images/arm64.tar, arm64.tar is not for arm64"
  })
  void partsThatMakeNoWholeReleaseAreNotPublished(String damage, String message) {
    Path copy = copyOfTheParts();
    Program.of("sh", "-c", damage).under("env", "--chdir", copy).succeeds();

    assertThat(registry.anonymous(scripts.publish(TAG, REPOSITORY, copy)).fails())
        .contains(message);
  }

  @Test
  void partsAreNotPublishedUnderAnotherNameOrWithoutALogin() {
    String fork = ReleaseRegistry.HOST + "/fork/moorgate";

    assertThat(registry.anonymous(scripts.publish(TAG, fork, built)).fails())
        .contains("does not default to " + fork);
    assertThat(client("crane", "catalog", ReleaseRegistry.HOST).succeeds()).doesNotContain("fork");
    assertThat(withoutLogin).containsIgnoringCase("unauthorized");
  }

  @Test
  void theSamePartsMayBePublishedAgainButAVersionNeverChanges() {
    String sums = Disk.read(files.resolve("SHA256SUMS"));
    assertThat(registry.anonymous(scripts.publish(TAG, REPOSITORY, built)).succeeds())
        .isEqualTo(notes);
    assertThat(files.resolve("SHA256SUMS")).hasContent(sums);

    Path copy = copyOfTheParts();
    Path other = Images.of(Disk.folder(work, "rootfs"), IMAGE, "none");
    Program.of("mv", other, copy.resolve("images/amd64.tar")).succeeds();

    assertThat(registry.anonymous(scripts.publish(TAG, REPOSITORY, copy)).fails())
        .contains(IMAGE + " is already published, with other content");
    assertThat(notes).contains(digest(IMAGE));
  }

  private static String digest(String image) {
    return client("crane", "digest", image).succeeds().strip();
  }

  private static String rendered(String helm, Path chart, String values) {
    return client(helm, "template", "moorgate", chart, "-n", "moorgate", "--kube-version=1.36.0")
        .with("--set=" + values)
        .succeeds();
  }

  private static Path copyOfTheParts() {
    Path copy = Disk.folder(work, "copy");
    Program.of("cp", "--archive", "--link", built + "/.", copy).succeeds();
    return copy;
  }

  private static Program moorgate(Object... arguments) {
    return Program.of(unpacked.resolve("bin/moorgate"), arguments)
        .env("XDG_CACHE_HOME", "/dev/null");
  }

  private static Program client(String program, Object... arguments) {
    return registry.anonymous(Program.of(program, arguments));
  }

  private static Program inFiles(String program, Object... arguments) {
    return Program.of(program, arguments).under("env", "--chdir", files);
  }

  private static JsonNode json(String text) {
    return Json.parse(text.getBytes(UTF_8));
  }
}
