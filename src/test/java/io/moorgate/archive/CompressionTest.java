package io.moorgate.archive;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.airlift.compress.zstd.ZstdOutputStream;
import io.moorgate.oci.Content;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Random;
import java.util.zip.GZIPOutputStream;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.tukaani.xz.LZMA2Options;
import org.tukaani.xz.XZOutputStream;

class CompressionTest {
  private static final byte[] PLAIN = new byte[5000];

  static {
    var random = new Random(1);
    for (int i = 0; i < PLAIN.length; i++) {
      PLAIN[i] = (byte) ('a' + random.nextInt(4));
    }
  }

  @TempDir Path work;

  static byte[] compress(Compression kind, byte[] plain) throws IOException {
    var bytes = new ByteArrayOutputStream();
    try (OutputStream out =
        switch (kind) {
          case GZIP -> new GZIPOutputStream(bytes);
          case ZSTD -> new ZstdOutputStream(bytes);
          case XZ -> new XZOutputStream(bytes, new LZMA2Options(0));
          case BZIP2 -> new BZip2CompressorOutputStream(bytes, 1);
          case NONE -> bytes;
        }) {
      out.write(plain);
    }
    return bytes.toByteArray();
  }

  @ParameterizedTest
  @EnumSource
  void streamsInARowAreAllRead(Compression kind) throws IOException {
    byte[] half = compress(kind, PLAIN);

    assertThat(plain(join(half, half))).isEqualTo(join(PLAIN, PLAIN));
  }

  @Test
  void skippableFramesAreLeftOutWhereverTheyAre() throws IOException {
    byte[] skippable = HexFormat.of().parseHex("5e2a4d1803000000abcdef");
    byte[] frame = compress(Compression.ZSTD, PLAIN);

    assertThat(plain(join(skippable, frame, skippable, frame, skippable)))
        .isEqualTo(join(PLAIN, PLAIN));
  }

  @ParameterizedTest
  @EnumSource(names = "NONE", mode = EnumSource.Mode.EXCLUDE)
  void damageIsNeverReadAsSomethingElse(Compression kind) throws IOException {
    byte[] whole = compress(kind, PLAIN);
    for (int at = 20; at < whole.length - 20; at += 37) {
      byte[] cut = Arrays.copyOf(whole, at);
      byte[] changed = whole.clone();
      changed[at] ^= 0x55;

      assertThatThrownBy(() -> plain(cut)).isInstanceOf(IOException.class);
      try {
        assertThat(plain(changed)).isEqualTo(PLAIN);
      } catch (IOException refused) {
        // As good: only some bits have no meaning.
      }
    }
  }

  private byte[] plain(byte[] bytes) throws IOException {
    Content content = Content.Slice.whole(Files.write(work.resolve("file"), bytes));
    try (InputStream in = Compression.of(content).open(content)) {
      return in.readAllBytes();
    }
  }

  private static byte[] join(byte[]... parts) {
    var all = new ByteArrayOutputStream();
    Arrays.stream(parts).forEach(all::writeBytes);
    return all.toByteArray();
  }
}
