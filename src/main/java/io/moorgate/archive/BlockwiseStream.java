package io.moorgate.archive;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;

/** A stream that is made one piece at a time. */
abstract class BlockwiseStream extends InputStream {
  private ByteArrayInputStream piece = new ByteArrayInputStream(new byte[0]);

  /** The next piece, which is empty only at the end. */
  abstract byte[] next() throws IOException;

  @Override
  public final int read() throws IOException {
    return current().read();
  }

  @Override
  public final int read(byte[] buffer, int offset, int length) throws IOException {
    return length == 0 ? 0 : current().read(buffer, offset, length);
  }

  private ByteArrayInputStream current() throws IOException {
    if (piece.available() == 0) {
      piece = new ByteArrayInputStream(next());
    }
    return piece;
  }
}
