package io.moorgate.registry;

import io.moorgate.oci.Content;
import io.moorgate.oci.LocalImage;
import io.moorgate.oci.Manifest;
import io.moorgate.oci.Repository;
import io.moorgate.text.Failure;
import java.util.Collection;
import java.util.UUID;

/** Removes one tag and nothing else, although registries differ on what deleting a tag means. */
record TagDeletion(RegistrySession session, Repository repository) {
  /** Removes it, and leaves its image and that image's other tags. */
  void remove(String tag, Manifest image, Collection<String> otherTags) {
    var manifests = new Manifests(session, repository);
    if (manifests.delete(tag)) {
      // Some registries delete the manifest that a tag names, and with it all its tags.
      otherTags.stream()
          .filter(other -> manifests.find(other).isEmpty())
          .forEach(other -> manifests.put(other, image));
    } else {
      deleteThroughStandIn(manifests, tag, image);
    }
  }

  /** Distribution 2 deletes only by digest, so the tag first moves to a manifest of its own. */
  private void deleteThroughStandIn(Manifests manifests, String tag, Manifest image) {
    LocalImage standIn =
        LocalImage.ofFile("deleted", new Content.Text(UUID.randomUUID().toString()));
    try {
      new Blobs(session, repository, ProgressListener.NONE).upload(standIn);
    } catch (Failure e) {
      throw Failure.of(
          "this registry needs a push to remove a tag and keep its image, which --prune would not",
          e);
    }
    manifests.put(tag, standIn.image().root());
    try {
      deleteManifest(manifests, standIn.image().root().descriptor().digest());
    } catch (Failure e) {
      manifests.put(tag, image);
      throw e;
    }
  }

  static void deleteManifest(Manifests manifests, String digest) {
    if (!manifests.delete(digest)) {
      throw new Failure("the registry has deletion switched off");
    }
  }
}
