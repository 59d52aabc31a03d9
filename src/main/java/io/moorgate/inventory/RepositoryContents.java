package io.moorgate.inventory;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import io.moorgate.http.Request;
import io.moorgate.oci.Action;
import io.moorgate.oci.Descriptor;
import io.moorgate.oci.Manifest;
import io.moorgate.oci.Repository;
import io.moorgate.oci.Scope;
import io.moorgate.registry.ImageSummary;
import io.moorgate.registry.Listings;
import io.moorgate.registry.RegistryResponse;
import io.moorgate.registry.RegistrySession;
import io.moorgate.text.Failure;
import io.moorgate.text.Json;
import io.moorgate.text.Quote;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The tags of one repository. It runs in the realm's process, and anyone who may push decides what
 * it reads, so it reads little: one platform's manifest and config, each of a bounded size.
 */
public final class RepositoryContents {
  private static final int MAX_DOCUMENT_BYTES = 256 << 10;
  private static final int MAX_ITEMS = 40;
  private static final int MAX_TEXT = 300;
  private static final String CREATED = "/annotations/org.opencontainers.image.created";

  /** The tags under which cosign, and registries with no referrers API, keep what is attached. */
  private static final Pattern ATTACHED =
      Pattern.compile("sha256-[0-9a-f]{64}(\\.(sig|att|sbom))?");

  private final RegistrySession session;
  private final Repository repository;
  private final Set<String> allTags;

  /** Reads the list of tags, in this subject's name. */
  public RepositoryContents(OwnRegistry registry, String subject, Repository repository) {
    this.session = registry.sessionFor(subject);
    this.repository = repository;
    this.allTags = Set.copyOf(new Listings(session).tags(repository));
  }

  public List<String> tags() {
    return allTags.stream().filter(ATTACHED.asMatchPredicate().negate()).toList();
  }

  public TagDetails describe(String tag) {
    byte[] bytes =
        read("manifests/" + tag).orElseThrow(() -> new Failure("it has just been deleted"));
    var root = new Manifest(bytes);
    JsonNode rootJson = Json.parse(bytes);
    List<Descriptor> runnable =
        root.children().stream().filter(child -> !isAttestation(child)).toList();
    Manifest first =
        runnable.stream()
            .findFirst()
            .flatMap(child -> read("manifests/" + child.digest()))
            .map(Manifest::new)
            .orElse(root);
    JsonNode firstJson = Json.parse(first.bytes());
    boolean hasConfig = firstJson.has("config");
    JsonNode config =
        first.isImage() && first.config().size() <= MAX_DOCUMENT_BYTES
            ? json("blobs/" + first.config().digest())
            : Json.object();
    Stream<JsonNode> platforms =
        runnable.isEmpty()
            ? Stream.of(config)
            : runnable.stream().map(child -> child.json().path("platform"));
    SortedMap<String, String> labels = new TreeMap<>();
    Stream.of(config.at("/config/Labels"), rootJson.path("annotations"))
        .flatMap(JsonNode::propertyStream)
        .limit(MAX_ITEMS)
        .forEach(label -> labels.put(text(label.getKey()), text(label.getValue().asText())));
    return new TagDetails(
        first.isImage()
            ? TagDetails.Kind.IMAGE
            : hasConfig && first.config().mediaType().contains("cncf.helm")
                ? TagDetails.Kind.CHART
                : TagDetails.Kind.OTHER,
        root.descriptor().digest(),
        (hasConfig ? first.config().size() : 0)
            + first.layers().stream().mapToLong(Descriptor::size).sum(),
        Stream.of(rootJson.at(CREATED), firstJson.at(CREATED), config.path("created"))
            .flatMap(time -> ImageSummary.timeIn(time).stream())
            .findFirst(),
        platforms
            .map(RepositoryContents::platform)
            .filter(name -> !name.isEmpty())
            .distinct()
            .limit(MAX_ITEMS)
            .toList(),
        attachments(root),
        labels);
  }

  private static boolean isAttestation(Descriptor child) {
    return child
        .annotation("vnd.docker.reference.type")
        .filter("attestation-manifest"::equals)
        .isPresent();
  }

  private static String platform(JsonNode platform) {
    return text(
        Stream.of("os", "architecture", "variant")
            .map(part -> platform.path(part).asText())
            .filter(part -> !part.isEmpty())
            .collect(joining("/")));
  }

  private static String text(String theirs) {
    return Quote.line(theirs.length() > MAX_TEXT ? theirs.substring(0, MAX_TEXT) + "..." : theirs);
  }

  private SortedSet<String> attachments(Manifest root) {
    String digest = root.descriptor().digest();
    String tag = digest.replace(':', '-');
    JsonNode referrers = json(allTags.contains(tag) ? "manifests/" + tag : "referrers/" + digest);
    return Stream.of(
            referrers.path("manifests").valueStream().map(RepositoryContents::typeOf),
            Stream.of(".sig", ".att", ".sbom").filter(suffix -> allTags.contains(tag + suffix)),
            root.children().stream().filter(RepositoryContents::isAttestation).map(child -> ".att"))
        .flatMap(Function.identity())
        .map(RepositoryContents::kindOf)
        .collect(Collectors.toCollection(TreeSet::new));
  }

  /** A Sigstore bundle can hold a signature or any attestation, and says which beside it. */
  private static String typeOf(JsonNode referrer) {
    String predicate = referrer.at("/annotations/dev.sigstore.bundle.predicateType").asText();
    return predicate.isEmpty() ? referrer.path("artifactType").asText() : predicate;
  }

  private static String kindOf(String type) {
    if (type.matches(".*(sbom|spdx|cyclonedx).*")) {
      return "SBOM";
    } else if (type.matches("\\.att|.*(in-toto|slsa|attestation).*")) {
      return "attestation";
    }
    return type.matches(".*(\\.sig|sigstore|cosign).*") ? "signature" : "attachment";
  }

  private JsonNode json(String path) {
    return read(path).map(Json::parse).orElseGet(Json::object);
  }

  private Optional<byte[]> read(String path) {
    Request request =
        new Request("GET", session.endpoint().origin().resolve("/v2/" + repository + "/" + path))
            .withHeader("Accept", String.join(", ", Manifest.TYPES));
    try (RegistryResponse response = session.exchange(request, Scope.of(repository, Action.PULL))) {
      // Registries that lack the referrers API say so in many ways.
      if (response.status() == 404 || (response.status() != 200 && path.startsWith("referrers/"))) {
        return Optional.empty();
      } else if (response.status() != 200) {
        throw new Failure("the registry answers " + response.status());
      }
      byte[] bytes = response.body().readNBytes(MAX_DOCUMENT_BYTES + 1);
      if (bytes.length > MAX_DOCUMENT_BYTES) {
        throw new Failure("its manifest is too large to show");
      }
      return Optional.of(bytes);
    } catch (IOException e) {
      throw new Failure("the registry does not answer", e);
    }
  }
}
