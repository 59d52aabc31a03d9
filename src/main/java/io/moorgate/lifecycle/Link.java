package io.moorgate.lifecycle;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * A file of Distribution's that holds a digest, and so gives a repository a tag, a manifest or a
 * layer. One that is set aside is hidden from the registry, and can still be put back.
 *
 * @param folder the link's own
 * @param target what the file says, which after a crash need not be a digest
 */
record Link(Path folder, String target, boolean isAside) {
  private static final Pattern DIGEST = Pattern.compile("[a-z0-9]+:[0-9a-f]{32,}");
  private static final String FILE = "link";
  private static final String ASIDE = "link.aside";

  static Optional<Link> in(Path folder) throws IOException {
    for (String name : List.of(FILE, ASIDE)) {
      try {
        String target = Files.readString(folder.resolve(name), ISO_8859_1).strip();
        return Optional.of(new Link(folder, target, name.equals(ASIDE)));
      } catch (NoSuchFileException e) {
        // A deletion through the registry takes the file, and leaves the folder.
      }
    }
    return Optional.empty();
  }

  static boolean isDigest(String text) {
    return DIGEST.matcher(text).matches();
  }

  void setAside() throws IOException {
    if (!isAside) {
      Files.move(folder.resolve(FILE), folder.resolve(ASIDE), ATOMIC_MOVE);
    }
  }

  void putBack() throws IOException {
    if (isAside) {
      Files.move(folder.resolve(ASIDE), folder.resolve(FILE), ATOMIC_MOVE);
    }
  }
}
