package io.moorgate.registry;

import io.moorgate.oci.Descriptor;
import io.moorgate.oci.Manifest;
import io.moorgate.oci.Repository;
import io.moorgate.text.Failure;
import io.moorgate.text.Glob;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;

/**
 * What a deletion takes away. All of it is worked out before anything is deleted, and no manifest
 * goes that a remaining tag leads to.
 */
public final class DeletionPlan {
  private static final int MAX_MANIFESTS = 1_000_000;

  private final Manifests manifests;
  private final Map<String, Optional<Manifest>> byDigest = new HashMap<>();
  private final SortedMap<String, Manifest> staying = new TreeMap<>();
  private final SortedMap<String, Manifest> going = new TreeMap<>();

  /** Each before those that it lists. */
  private final Set<String> doomed = new LinkedHashSet<>();

  private DeletionPlan(RegistrySession session, Repository repository) {
    manifests = new Manifests(session, repository);
    for (String tag : new Listings(session).tags(repository)) {
      manifests.find(tag).ifPresent(image -> staying.put(tag, known(image)));
    }
  }

  /**
   * Plans to remove the tags that match.
   *
   * @param digest what they must point to
   * @param prune whether their manifests go too
   */
  public static DeletionPlan ofTags(
      RegistrySession session,
      Repository repository,
      Glob tags,
      Optional<String> digest,
      boolean prune) {
    var plan = new DeletionPlan(session, repository);
    plan.choose(plan.staying.keySet().stream().filter(tags::matches).toList());
    if (plan.going.isEmpty()) {
      throw new Failure("there is no " + repository + ":" + tags);
    }
    List<String> images = digestsOf(plan.going.values());
    if (digest.isPresent() && !images.stream().allMatch(digest.get()::equals)) {
      throw new Failure(repository + ":" + tags + " is not " + digest.get() + " now");
    }
    if (prune) {
      plan.doomed.addAll(plan.below(images));
      plan.doomed.removeAll(plan.below(digestsOf(plan.staying.values())));
    }
    return plan;
  }

  /**
   * Plans to delete a manifest, and so its tags.
   *
   * @param prune whether the manifests that it lists go too
   */
  public static DeletionPlan ofManifest(
      RegistrySession session, Repository repository, String digest, boolean prune) {
    var plan = new DeletionPlan(session, repository);
    plan.known(plan.manifests.get(digest));
    plan.choose(plan.tagsOf(digest));
    plan.staying.forEach(
        (tag, image) -> {
          if (plan.below(List.of(digestOf(image))).contains(digest)) {
            throw new Failure("that manifest is a part of " + repository + ":" + tag);
          }
        });
    plan.doomed.addAll(prune ? plan.below(List.of(digest)) : List.of(digest));
    plan.doomed.removeAll(plan.below(digestsOf(plan.staying.values())));
    return plan;
  }

  private void choose(List<String> tags) {
    tags.forEach(tag -> going.put(tag, staying.remove(tag)));
  }

  private List<String> tagsOf(String digest) {
    return staying.entrySet().stream()
        .filter(tagged -> digestOf(tagged.getValue()).equals(digest))
        .map(Map.Entry::getKey)
        .toList();
  }

  private Manifest known(Manifest manifest) {
    byDigest.put(digestOf(manifest), Optional.of(manifest));
    return manifest;
  }

  /** These manifests, and all that they lead to and the registry still has. */
  private Set<String> below(List<String> roots) {
    Set<String> found = new LinkedHashSet<>();
    for (Deque<String> left = new ArrayDeque<>(roots); !left.isEmpty(); ) {
      String digest = left.remove();
      Optional<Manifest> manifest = byDigest.computeIfAbsent(digest, manifests::find);
      if (manifest.isPresent() && found.add(digest)) {
        manifest.get().children().stream().map(Descriptor::digest).forEach(left::add);
      }
      if (byDigest.size() > MAX_MANIFESTS) {
        throw new Failure("the repository's indexes do not end");
      }
    }
    return found;
  }

  /** The full digests, as {@code REPOSITORY@DIGEST}, of the images that lose a tag and stay. */
  public List<String> keptImages() {
    return digestsOf(going.values()).stream()
        .filter(digest -> !doomed.contains(digest))
        .map(digest -> manifests.repository() + "@" + digest)
        .toList();
  }

  /**
   * Tells of each tag and manifest once it is gone.
   *
   * @param dryRun whether to only tell
   */
  public void carryOut(boolean dryRun, Consumer<String> gone) {
    var tags = new TagDeletion(manifests.session(), manifests.repository());
    going.forEach(
        (tag, image) -> {
          // A manifest takes its tags with it.
          if (!doomed.contains(digestOf(image))) {
            if (!dryRun) {
              tags.remove(tag, image, tagsOf(digestOf(image)));
            }
            gone.accept(manifests.repository() + ":" + tag);
          }
        });
    for (String digest : doomed) {
      if (!dryRun) {
        TagDeletion.deleteManifest(manifests, digest);
      }
      going.forEach(
          (tag, image) -> {
            if (digestOf(image).equals(digest)) {
              gone.accept(manifests.repository() + ":" + tag);
            }
          });
      gone.accept(manifests.repository() + "@" + digest);
    }
  }

  private static List<String> digestsOf(Collection<Manifest> images) {
    return images.stream().map(DeletionPlan::digestOf).distinct().toList();
  }

  private static String digestOf(Manifest image) {
    return image.descriptor().digest();
  }
}
