package io.moorgate.archive;

import io.moorgate.oci.Content;
import io.moorgate.oci.Descriptor;
import io.moorgate.os.ScratchFolder;
import io.moorgate.text.Failure;
import io.moorgate.text.Quote;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.DigestOutputStream;
import java.security.MessageDigest;
import java.util.zip.Deflater;
import java.util.zip.GZIPOutputStream;
import org.apache.commons.codec.digest.DigestUtils;

/** A layer of a Docker archive, ready to be pushed. */
record Layer(Descriptor descriptor, Content content) {
  private static final int CHUNK = 256 << 10;
  private static final int SAMPLE = 4 << 10;

  /** Gzips a layer that no runtime would take as it is, or only slowly, and checks its digest. */
  static Layer of(Content saved, String diffId, ScratchFolder scratch) {
    Compression compression = Compression.of(saved);
    if (compression.layerType().isPresent()) {
      return new Layer(Descriptor.of(compression.layerType().get(), saved), saved);
    }
    Path file = scratch.next();
    MessageDigest plain = DigestUtils.getSha256Digest();
    MessageDigest packed = DigestUtils.getSha256Digest();
    try {
      try (InputStream in = compression.open(saved);
          var out = new Gzip(new DigestOutputStream(Files.newOutputStream(file), packed))) {
        var chunk = new byte[CHUNK];
        for (int count = in.readNBytes(chunk, 0, CHUNK);
            count > 0;
            count = in.readNBytes(chunk, 0, CHUNK)) {
          plain.update(chunk, 0, count);
          out.writeChunk(chunk, count);
        }
      }
      if (!Descriptor.digestOf(plain).equals(diffId)) {
        throw new Failure("the layer " + Quote.of(diffId) + " does not match its digest");
      }
      Content content = Content.Slice.whole(file);
      return new Layer(
          Descriptor.of(
              Compression.GZIP.layerType().orElseThrow(),
              Descriptor.digestOf(packed),
              content.size()),
          content);
    } catch (IOException e) {
      throw Failure.of("cannot compress a layer", e);
    }
  }

  /** zlib is slowest on what it cannot compress, such as a model or a jar, so that is stored. */
  private static final class Gzip extends GZIPOutputStream {
    private final Deflater trial = new Deflater(Deflater.BEST_SPEED, true);
    private final byte[] result = new byte[SAMPLE];

    Gzip(OutputStream out) throws IOException {
      super(out, Content.BUFFER);
    }

    void writeChunk(byte[] chunk, int count) throws IOException {
      trial.reset();
      trial.setInput(chunk, Math.max(0, count - SAMPLE) / 2, Math.min(count, SAMPLE));
      trial.finish();
      def.setLevel(
          trial.deflate(result) < SAMPLE * 0.97 ? Deflater.BEST_SPEED : Deflater.NO_COMPRESSION);
      // zlib applies a new level only after the input that it has, so it gets none yet.
      deflate();
      write(chunk, 0, count);
    }

    @Override
    public void close() throws IOException {
      trial.end();
      super.close();
    }
  }
}
