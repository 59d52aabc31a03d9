package io.moorgate.cli;

import io.moorgate.transfer.ImageClient;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Deletes tags and manifests. */
@Command(
    name = "delete",
    description = "Remove tags, or a manifest. Without --prune, a tag's image stays.",
    footer = "moorgate image delete 'apps/web:pr-*' --prune --dry-run")
final class ImageDeleteCommand extends TransferCommand {
  @Parameters(
      paramLabel = "NAME",
      description = "repository[:tag], where the tag may have a *; or repository@digest")
  String name;

  @Option(
      names = "--prune",
      description = "Delete the manifests too, where no other tag needs them.")
  boolean prune;

  @Option(names = "--dry-run", description = "Only say what would be deleted.")
  boolean dryRun;

  @Override
  String run(ImageClient images) {
    String verb = dryRun ? "would delete " : "deleted ";
    boolean oneTag = !prune && !name.contains("*") && !name.contains("@");
    images.delete(
        name,
        new ImageClient.Deletion(prune, dryRun),
        gone -> out().println(verb + (oneTag ? name : gone)));
    return "";
  }
}
