package io.moorgate.archive;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.fuzz.Promises;
import io.moorgate.oci.Descriptor;
import io.moorgate.oci.LocalImage;
import io.moorgate.os.ScratchFolder;
import io.moorgate.text.Failure;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * The input is a file to push or, if it starts with {@code #}, the entries of one in the notation
 * of {@link Tars}. No fuzzer guesses a digest, so there {@code =TEXT} is a blob under its digest,
 * and {@code <N>} stands for the digest and size of the blob of that number.
 */
public final class ArchiveFuzzer {
  private ArchiveFuzzer() {}

  public static boolean accepts(byte[] input) throws IOException {
    String text = new String(input, UTF_8);
    try (FileSystem disk = MemoryDisk.create();
        ScratchFolder scratch = new ScratchFolder.Space().beside(disk.getPath("/scratch"))) {
      byte[] bytes = text.startsWith("#") ? Tars.bytes(entries(text)) : input;
      Path file = Files.write(disk.getPath("/archive"), bytes);
      Optional<LocalImage> parcel = Promises.attempt(Failure.class, () -> read(file, scratch));
      parcel.ifPresent(ArchiveFuzzer::check);
      return parcel.filter(found -> !isFile(found, bytes)).isPresent();
    }
  }

  private static List<String> entries(String text) {
    List<String> entries = new ArrayList<>();
    List<Descriptor> blobs = new ArrayList<>();
    for (String line : text.lines().skip(1).limit(20).toList()) {
      String entry = line;
      for (int i = 0; i < blobs.size(); i++) {
        Descriptor blob = blobs.get(i);
        entry =
            entry.replace(
                "<" + i + ">",
                "\"digest\":\"%s\",\"size\":%d".formatted(blob.digest(), blob.size()));
      }
      if (entry.startsWith("=")) {
        Descriptor blob = Descriptor.of("", entry.substring(1).getBytes(UTF_8));
        blobs.add(blob);
        entry = blob.path() + entry;
      }
      entries.add(entry);
    }
    return entries;
  }

  private static LocalImage read(Path file, ScratchFolder scratch) {
    try {
      return ImageSource.read(file, "title", ImageSourceTest.pushedAs("1"), scratch, note -> {});
    } catch (IOException e) {
      throw Failure.of("cannot push", e);
    }
  }

  /** All that the manifests name is there, whole, and can be sent in their order. */
  private static void check(LocalImage parcel) {
    Set<String> sent = new HashSet<>();
    parcel
        .image()
        .manifests()
        .forEach(
            (digest, manifest) -> {
              assertThat(Descriptor.of("", manifest.bytes()).digest()).isEqualTo(digest);
              manifest.children().forEach(child -> assertThat(sent).contains(child.digest()));
              sent.add(digest);
            });
    for (Descriptor blob : parcel.image().blobs()) {
      assertThat((long) parcel.blobs().get(blob.digest()).bytes().length).isEqualTo(blob.size());
    }
  }

  private static boolean isFile(LocalImage parcel, byte[] file) {
    return parcel.blobs().containsKey(Descriptor.of("", file).digest());
  }
}
