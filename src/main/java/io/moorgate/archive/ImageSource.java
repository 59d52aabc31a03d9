package io.moorgate.archive;

import io.moorgate.oci.Content;
import io.moorgate.oci.LocalImage;
import io.moorgate.os.ScratchFolder;
import io.moorgate.text.Failure;
import io.moorgate.text.Quote;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.apache.commons.io.input.ProxyInputStream;

/** Finds out, by content alone, what a file or a folder holds. */
public final class ImageSource {
  private ImageSource() {}

  /**
   * The image in a file or a folder; or else the file itself, as an artifact.
   *
   * @param scratch takes what has to be unpacked or compressed first
   * @param notes hears of what is left behind
   */
  public static LocalImage read(
      Path path, String title, ImageChoice choice, ScratchFolder scratch, Consumer<String> notes)
      throws IOException {
    if (Files.isDirectory(path)) {
      Path root = path.toRealPath();
      return imageIn(name -> fileIn(root, name), choice, scratch, notes)
          .orElseThrow(() -> new Failure(path + " is a folder, but not an OCI layout"));
    }
    Content file = Content.Slice.whole(path);
    Optional<Path> tar =
        Compression.of(file) == Compression.NONE
            ? Optional.of(path).filter(p -> TarIndex.isTar(file.start(TarIndex.BLOCK)))
            : decompressIfTar(file, scratch);
    Optional<LocalImage> image =
        tar.flatMap(ImageSource::index)
            .flatMap(index -> imageIn(index::find, choice, scratch, notes));
    if (image.isEmpty() && choice.selected().isPresent()) {
      throw new Failure("there is no image to select: this is no image archive");
    }
    return image.orElseGet(() -> LocalImage.ofFile(title, file));
  }

  private static Optional<LocalImage> imageIn(
      ImageFiles files, ImageChoice choice, ScratchFolder scratch, Consumer<String> notes) {
    List<SavedImage> images = new OciLayout(files, notes).images();
    // Docker 25 leaves an image with no tag out of its index.
    if (images.isEmpty()) {
      images = new DockerArchive(files, scratch).images();
    }
    if (images.isEmpty()) {
      images = new DockerDir(files, scratch, notes).images();
    }
    if (images.isEmpty() && files.find("oci-layout").isEmpty()) {
      return Optional.empty();
    }
    SavedImage chosen = choice.among(images);
    if (images.size() > 1 && choice.selected().isEmpty()) {
      notes.accept(
          "of the archive's %d images, this is %s"
              .formatted(images.size(), Quote.line(chosen.toString())));
    }
    return Optional.of(chosen.content().get());
  }

  /**
   * A manifest must not be able to send off a file from outside its folder. Links may lead there
   * only in a plain OCI layout, such as Bazel's, where a manifest names each file by its digest.
   */
  private static Optional<Content> fileIn(Path root, String name) {
    try {
      Path file = root.resolve(name);
      if (!Files.isRegularFile(file)) {
        return Optional.empty();
      }
      boolean confined = Files.exists(root.resolve(ImageFiles.DOCKER_MANIFEST));
      return !confined || file.toRealPath().startsWith(root)
          ? Optional.of(Content.Slice.whole(file))
          : Optional.empty();
    } catch (IOException | InvalidPathException e) {
      throw Failure.of("cannot read " + Quote.of(name), e);
    }
  }

  private static Optional<Path> decompressIfTar(Content file, ScratchFolder scratch)
      throws IOException {
    // Only a failure to read is damage. One to write is a full disk.
    try (InputStream in =
        new ProxyInputStream(new BufferedInputStream(plain(file), Content.BUFFER)) {
          @Override
          protected void handleIOException(IOException failure) {
            throw damaged(failure);
          }
        }) {
      in.mark(TarIndex.BLOCK);
      if (!TarIndex.isTar(in.readNBytes(TarIndex.BLOCK))) {
        return Optional.empty();
      }
      in.reset();
      return Optional.of(scratch.spool(in));
    }
  }

  private static InputStream plain(Content file) {
    try {
      return Compression.of(file).open(file);
    } catch (IOException e) {
      throw damaged(e);
    }
  }

  private static Optional<TarIndex> index(Path tar) {
    try {
      return TarIndex.of(tar);
    } catch (IOException e) {
      throw damaged(e);
    }
  }

  /** Its manifest may be in the part that is missing, so it must not pass for a plain file. */
  private static Failure damaged(IOException cause) {
    return Failure.of("the archive is cut short or damaged", cause);
  }
}
