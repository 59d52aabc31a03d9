package io.moorgate.archive;

import io.airlift.compress.zstd.ZstdInputStream;
import io.moorgate.text.Failure;
import java.io.IOException;
import java.io.InputStream;

/** Decompresses Zstandard, and reports damage as other streams do. The library's is unchecked. */
final class ZstdStream extends BlockwiseStream {
  private final ZstdFrames frames;
  private final InputStream plain;

  ZstdStream(InputStream compressed) {
    frames = new ZstdFrames(compressed);
    plain = new ZstdInputStream(frames);
  }

  @Override
  byte[] next() throws IOException {
    try {
      return plain.readNBytes(64 << 10);
    } catch (RuntimeException e) {
      if (frames.wereNarrowed()) {
        throw new Failure(
            "this zstd data needs a window of more than 8 MiB; decompress it with `zstd -d`, or"
                + " compress it without --long and --ultra",
            e);
      }
      throw new IOException("the zstd data is damaged");
    }
  }

  @Override
  public void close() throws IOException {
    frames.close();
  }
}
