package io.moorgate.cli;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.moorgate.text.ByteCount;
import io.moorgate.text.Json;
import io.moorgate.transfer.ImageClient;
import io.moorgate.transfer.TransferException;
import java.time.temporal.ChronoUnit;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Lists what a registry holds. */
@Command(
    name = "list",
    description = "List repositories and their tags.",
    footer = "moorgate image list --long")
final class ImageListCommand extends TransferCommand {
  @Parameters(
      arity = "0..1",
      paramLabel = "REPOSITORY",
      description = "Only this one, which needs no right to the catalog.")
  @Nullable String repository;

  @Option(
      names = {"-l", "--long"},
      description = "A row for each tag, with its size, date and digest. JSON always has them.")
  boolean detailed;

  @Mixin Listing listing;

  @Override
  String run(ImageClient images) {
    boolean json = listing.format == Listing.Format.JSON;
    ArrayNode rows = Json.array();
    for (String name : repository == null ? images.repositories() : List.of(repository)) {
      List<String> tags = tagsOf(images, name);
      if (detailed && !json) {
        describe(images, name, tags).forEach(image -> rows.add(asRow(name, image)));
      } else if (!tags.isEmpty()) {
        ObjectNode row = rows.addObject().put("repository", name).set("tags", Json.array(tags));
        if (json) {
          row.putArray("images").addAll(describe(images, name, tags));
        }
      }
    }
    if (detailed) {
      listing.print(out(), rows, "repository", "tag", "size", "created", "digest");
    } else {
      listing.print(out(), rows, "repository", "tags");
    }
    return "";
  }

  private List<String> tagsOf(ImageClient images, String name) {
    try {
      return images.tags(name);
    } catch (TransferException e) {
      // The catalog also names repositories that the caller may not read.
      terminal().err().println("moorgate: " + e.getMessage());
      exitCode = Moorgate.FAILED;
      return List.of();
    }
  }

  private List<ObjectNode> describe(ImageClient images, String name, List<String> tags) {
    return tags.parallelStream().map(tag -> describe(images, name, tag)).toList();
  }

  private ObjectNode describe(ImageClient images, String name, String tag) {
    ObjectNode image = Json.object().put("tag", tag);
    try {
      ImageClient.Description found = images.describe(name + ":" + tag);
      return image
          .put("digest", found.digest())
          .put("size", found.size())
          .put(
              "created",
              found
                  .created()
                  .map(at -> at.truncatedTo(ChronoUnit.SECONDS).toString())
                  .orElse(null));
    } catch (TransferException e) {
      // A damaged image is one to find in the list.
      terminal().note(name + ":" + tag + ": " + e.getMessage());
      return image;
    }
  }

  private static ObjectNode asRow(String name, ObjectNode image) {
    image.put("repository", name);
    return image.has("size")
        ? image.put("size", ByteCount.readable(image.path("size").asLong()))
        : image;
  }
}
