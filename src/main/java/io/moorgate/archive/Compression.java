package io.moorgate.archive;

import io.moorgate.oci.Content;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.HexFormat;
import java.util.Optional;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorInputStream;
import org.apache.commons.io.IOUtils;
import org.tukaani.xz.XZInputStream;

/** How a layer or an archive is compressed, by its first bytes and never by its name. */
enum Compression {
  GZIP("1f8b08"),
  ZSTD("28b52ffd|5.2a4d18"),
  XZ("fd377a585a00"),
  BZIP2("425a683[1-9]314159265359"),
  NONE("");

  private static final String LAYER_TYPE = "application/vnd.oci.image.layer.v1.tar";

  /** {@code xz -9} needs 65 MiB. */
  private static final int MAX_XZ_KIB = 260 << 10;

  private final String magic;

  Compression(String magic) {
    this.magic = magic;
  }

  static Compression of(Content content) {
    String start = HexFormat.of().formatHex(content.start(10));
    return Stream.of(values())
        .filter(kind -> start.matches("(" + kind.magic + ").*"))
        .findFirst()
        .orElseThrow();
  }

  /** The media type of a layer that is compressed so, if it can be pushed as it is. */
  Optional<String> layerType() {
    return switch (this) {
      case GZIP -> Optional.of(LAYER_TYPE + "+gzip");
      case ZSTD -> Optional.of(LAYER_TYPE + "+zstd");
      case XZ, BZIP2, NONE -> Optional.empty();
    };
  }

  /** The plain bytes. Parallel compressors write several streams in a row, and all are read. */
  InputStream open(Content content) throws IOException {
    InputStream in = new BufferedInputStream(content.open(), Content.BUFFER);
    try {
      return switch (this) {
        case NONE -> in;
        case GZIP -> new GZIPInputStream(in, Content.BUFFER);
        case ZSTD -> new ZstdStream(in);
        case XZ -> new XZInputStream(in, MAX_XZ_KIB);
        case BZIP2 -> new BZip2CompressorInputStream(in, true);
      };
    } catch (IOException e) {
      IOUtils.closeQuietly(in);
      throw e;
    }
  }
}
