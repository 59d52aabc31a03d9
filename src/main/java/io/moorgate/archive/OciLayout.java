package io.moorgate.archive;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toList;

import io.moorgate.oci.Descriptor;
import io.moorgate.oci.Manifest;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** The images of an OCI layout. Its index tells them apart by their names. */
record OciLayout(ImageFiles files, Consumer<String> notes) {
  /** containerd lists an image's signatures beside it, under this annotation. */
  private static final String REFERRER = "io.containerd.manifest.subject";

  /** None, if the files are something else. */
  List<SavedImage> images() {
    return files.find("oci-layout").isEmpty()
        ? List.of()
        : listedIn(new Manifest(files.require("index.json").bytes()));
  }

  private List<SavedImage> listedIn(Manifest index) {
    Map<Optional<String>, List<Descriptor>> byName =
        index.children().stream()
            .filter(child -> child.annotation(REFERRER).isEmpty())
            .collect(groupingBy(OciLayout::nameOf, LinkedHashMap::new, toList()));
    Map<String, List<String>> names = new LinkedHashMap<>();
    Map<String, Supplier<Manifest>> roots = new LinkedHashMap<>();
    byName.forEach(
        (name, children) ->
            rootsOf(children, index)
                .forEach(
                    (digest, root) -> {
                      roots.putIfAbsent(digest, root);
                      name.ifPresent(names.computeIfAbsent(digest, d -> new ArrayList<>())::add);
                    }));
    return roots.entrySet().stream()
        .map(
            root ->
                new SavedImage(
                    root.getKey(),
                    names.getOrDefault(root.getKey(), List.of()),
                    () -> new PresentPlatforms(files).of(root.getValue().get(), notes)))
        .toList();
  }

  private static Optional<String> nameOf(Descriptor child) {
    return child
        .annotation(ImageFiles.CONTAINERD_NAME)
        .or(() -> child.annotation(ImageFiles.REF_NAME));
  }

  /** The images, by digest, among the entries that share a name or have none. */
  private Map<String, Supplier<Manifest>> rootsOf(List<Descriptor> children, Manifest index) {
    Map<String, Supplier<Manifest>> roots = new LinkedHashMap<>();
    if (arePlatformsOfOneImage(children)) {
      Manifest fused = PresentPlatforms.listing(children, index);
      roots.put(fused.descriptor().digest(), () -> fused);
    } else {
      children.forEach(child -> roots.put(child.digest(), () -> manifestOf(child)));
    }
    return roots;
  }

  /** Some tools list them in the layout's own index. */
  private static boolean arePlatformsOfOneImage(List<Descriptor> children) {
    List<Descriptor> images =
        children.stream().filter(child -> PresentPlatforms.attested(child).isEmpty()).toList();
    return children.stream().map(Descriptor::digest).distinct().count() > 1
        && children.stream().allMatch(child -> child.json().has("platform"))
        && images.stream().map(child -> child.json().get("platform")).distinct().count()
            == images.size();
  }

  private Manifest manifestOf(Descriptor child) {
    return new Manifest(files.require(child.path()).bytes()).verified(child.digest());
  }
}
