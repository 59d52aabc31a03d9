package io.moorgate.archive;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.WRITE;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.moorgate.oci.Descriptor;
import io.moorgate.oci.Image;
import io.moorgate.oci.ImageReference;
import io.moorgate.oci.Manifest;
import io.moorgate.text.Json;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.BiConsumer;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.zip.ZipEncodingHelper;

/**
 * Writes an archive that is both an OCI layout and what {@code docker load} reads. Every size is
 * known beforehand, so the blobs are fetched in parallel, straight into their places.
 */
public final class ArchiveWriter {
  private final FileChannel file;
  private long end;

  private ArchiveWriter(FileChannel file) {
    this.file = file;
  }

  /** Writes all but the blobs, which {@code download} puts at their offsets in the file. */
  public static void write(
      Path path,
      Image image,
      ImageReference name,
      BiConsumer<Map<Descriptor, Long>, FileChannel> download)
      throws IOException {
    try (FileChannel file = FileChannel.open(path, CREATE_NEW, WRITE)) {
      var tar = new ArchiveWriter(file);
      tar.add("oci-layout", Json.object().put("imageLayoutVersion", "1.0.0"));
      tar.add("index.json", index(image, name));
      if (image.usualManifest().isImage()) {
        tar.add(ImageFiles.DOCKER_MANIFEST, dockerManifest(image.usualManifest(), name));
      }
      for (Manifest manifest : image.manifests().values()) {
        tar.add(manifest.descriptor().path(), manifest.bytes());
      }
      Map<Descriptor, Long> places = new LinkedHashMap<>();
      for (Descriptor blob : image.blobs()) {
        places.put(blob, tar.reserve(blob.path(), blob.size()));
      }
      tar.put(new byte[2 * TarIndex.BLOCK], tar.end);
      download.accept(places, file);
    }
  }

  private static JsonNode index(Image image, ImageReference name) {
    Descriptor root = image.root().descriptor();
    if (name.tag().isPresent()) {
      String full = name.name() + ":" + name.tag().get();
      root = root.annotated(Map.of(ImageFiles.CONTAINERD_NAME, full, ImageFiles.REF_NAME, full));
    }
    ObjectNode index = Json.object().put("schemaVersion", 2).put("mediaType", Manifest.OCI_INDEX);
    index.putArray("manifests").add(root.json());
    return index;
  }

  private static JsonNode dockerManifest(Manifest manifest, ImageReference name) {
    ObjectNode entry = Json.object().put("Config", manifest.config().path());
    entry.set(
        "RepoTags", Json.array(name.tag().map(tag -> name.name() + ":" + tag).stream().toList()));
    entry.set("Layers", Json.array(manifest.layers().stream().map(Descriptor::path).toList()));
    return Json.array().add(entry);
  }

  private void add(String name, JsonNode json) throws IOException {
    add(name, json.toString().getBytes(UTF_8));
  }

  private void add(String name, byte[] content) throws IOException {
    put(content, reserve(name, content.length));
  }

  /** Writes a file's header, and returns where its content goes. */
  private long reserve(String name, long size) throws IOException {
    var entry = new TarArchiveEntry(name);
    entry.setSize(size);
    entry.setModTime(0);
    var header = new byte[TarIndex.BLOCK];
    entry.writeEntryHeader(header, ZipEncodingHelper.getZipEncoding(UTF_8), true);
    put(header, end);
    long start = end + TarIndex.BLOCK;
    end = start + TarIndex.padded(size);
    return start;
  }

  private void put(byte[] bytes, long position) throws IOException {
    for (var rest = ByteBuffer.wrap(bytes); rest.hasRemaining(); ) {
      file.write(rest, position + rest.position());
    }
  }
}
