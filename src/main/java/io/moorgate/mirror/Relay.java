package io.moorgate.mirror;

import io.moorgate.cache.Digest;
import io.moorgate.oci.Content;
import io.vertx.core.buffer.Buffer;
import java.security.MessageDigest;
import java.util.Arrays;

/**
 * Passes on a blob that the cache cannot take. It hashes what the fill had written too, and what
 * lies outside the client's range, so it vouches for the very bytes that the client has had.
 */
final class Relay implements AutoCloseable {
  private final Fill fill;
  private final long size;
  private final Download download;
  private final Digest digest;
  private final MessageDigest hash;
  private long hashed;

  Relay(Fill fill, long size) {
    this.fill = fill;
    this.size = size;
    this.download = fill.takeDownload();
    this.digest = fill.name().digest().orElseThrow();
    this.hash = digest.newHash();
  }

  /** As {@link Blob#read}, and blocks. */
  Buffer read(ByteRange rest, int most) {
    skipTo(rest.start());
    byte[] piece = next(rest.atMost(most));
    if (hashed == rest.end()) {
      skipTo(size);
      if (!digest.matches(hash)) {
        throw Fill.mismatch();
      }
    }
    return Buffer.buffer(piece);
  }

  private void skipTo(long position) {
    while (hashed < position) {
      var unused = next(new ByteRange(hashed, position).atMost(Content.BUFFER));
    }
  }

  private byte[] next(int most) {
    long written = fill.progress().written();
    byte[] piece;
    if (hashed < written) {
      piece = fill.read(hashed, new ByteRange(hashed, written).atMost(most)).getBytes();
    } else {
      var buffer = new byte[most];
      int count = download.read(hashed, buffer, most);
      piece = Arrays.copyOf(buffer, count);
    }
    hash.update(piece);
    hashed += piece.length;
    return piece;
  }

  @Override
  public void close() {
    download.close();
  }
}
