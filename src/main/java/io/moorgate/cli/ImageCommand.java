package io.moorgate.cli;

import io.moorgate.transfer.ImageClient;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Moves images and files. */
@Command(
    name = "image",
    description = "Push, pull, list and delete images and files, with nothing but kubectl access.",
    footer = "moorgate image push app.tar apps/web:1",
    subcommands = {
      ImageCommand.Push.class,
      ImageCommand.Pull.class,
      ImageListCommand.class,
      ImageDeleteCommand.class
    })
final class ImageCommand {
  private static final String STREAM = "-";

  @Command(
      name = "push",
      description =
          "Push an image archive, an OCI layout or any other file, and print its full name.",
      footer = "docker save web | moorgate image push - apps/web:1")
  static final class Push extends TransferCommand {
    @Parameters(
        index = "0",
        paramLabel = "FILE",
        description = "What to push; - for standard input.")
    String file;

    @Parameters(index = "1", paramLabel = "NAME", description = "repository[:tag]")
    String name;

    @Option(
        names = "--select",
        paramLabel = "IMAGE",
        description = "Of several images in the archive, the one with this name or digest.")
    @Nullable String select;

    @Override
    String run(ImageClient images) {
      if (file.equals(STREAM) && passwordFromInput) {
        throw wrongUsage("standard input cannot carry both the password and the file");
      }
      if (file.equals(STREAM)) {
        InputStream in = terminal().in();
        return select == null ? images.push(in, name) : images.push(in, name, select);
      }
      Path path = Path.of(file);
      return select == null ? images.push(path, name) : images.push(path, name, select);
    }
  }

  @Command(
      name = "pull",
      description = "Write an archive that docker and podman load, or unpack what is stored.",
      footer = "moorgate image pull apps/web:1 - | docker load")
  static final class Pull extends TransferCommand {
    @Parameters(
        index = "0",
        paramLabel = "NAME",
        description = "repository[:tag] or repository@digest")
    String name;

    @Parameters(
        index = "1",
        paramLabel = "FILE",
        description = "Where to write; - for standard output.")
    String file;

    @Option(
        names = "--unpack",
        description = "Write the stored file, or an image's files into a folder.")
    boolean unpack;

    @Option(names = "--platform", paramLabel = "OS/ARCH", description = "Take only this platform.")
    @Nullable String platform;

    @Override
    String run(ImageClient images) {
      var format = new ImageClient.Format(unpack, Optional.ofNullable(platform));
      if (file.equals(STREAM)) {
        // System.out would swallow a failure to write.
        images.pull(name, new FileOutputStream(FileDescriptor.out), format);
      } else {
        images.pull(name, Path.of(file), format);
      }
      return "";
    }
  }
}
