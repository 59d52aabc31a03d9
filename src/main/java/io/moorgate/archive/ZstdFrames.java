package io.moorgate.archive;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * Zstandard's frames (RFC 8878), still compressed, in the form that aircompressor takes. It stops
 * at a skippable frame, which pzstd and podman's {@code zstd:chunked} write, so those are left out.
 * It refuses a window above 8 MiB even if nothing refers that far back, so none is announced.
 */
final class ZstdFrames extends BlockwiseStream {
  private static final int MAGIC = 0xFD2FB528;
  private static final int SKIPPABLE = 0x184D2A50;
  private static final int SINGLE_SEGMENT = 0x20;
  private static final int HAS_CHECKSUM = 0x04;
  private static final int RUN_LENGTH_BLOCK = 1;

  private static final int MAX_WINDOW_LOG = 23;
  private static final int MAX_WINDOW_DESCRIPTOR = (MAX_WINDOW_LOG - 10) << 3;

  private final InputStream in;
  private boolean inFrame;
  private int checksumBytes;
  private boolean narrowed;

  ZstdFrames(InputStream in) {
    this.in = in;
  }

  /** Whether a frame had a larger window than it was passed on with. */
  boolean wereNarrowed() {
    return narrowed;
  }

  @Override
  byte[] next() throws IOException {
    while (!inFrame) {
      int first = in.read();
      if (first < 0) {
        return new byte[0];
      }
      int magic = (int) (first | number(3) << 8);
      if (magic == MAGIC) {
        return header();
      } else if ((magic & ~0xF) != SKIPPABLE) {
        throw new IOException("the zstd data is followed by something else");
      }
      in.skipNBytes(number(4));
    }
    return block();
  }

  private byte[] header() throws IOException {
    int flags = (int) number(1);
    boolean single = (flags & SINGLE_SEGMENT) != 0;
    int window = single ? MAX_WINDOW_DESCRIPTOR : (int) number(1);
    if (number((1 << (flags & 3)) >> 1) != 0) {
      throw new IOException("the zstd data needs a dictionary");
    }
    long size = number(flags >> 6 == 0 && !single ? 0 : 1 << (flags >> 6));
    narrowed |= window > MAX_WINDOW_DESCRIPTOR || (single && size > 1 << MAX_WINDOW_LOG);
    checksumBytes = (flags & HAS_CHECKSUM) == 0 ? 0 : 4;
    inFrame = true;
    return piece(6)
        .putInt(MAGIC)
        .put((byte) (flags & HAS_CHECKSUM))
        .put((byte) Math.min(window, MAX_WINDOW_DESCRIPTOR))
        .array();
  }

  private byte[] block() throws IOException {
    int header = (int) number(3);
    inFrame = (header & 1) == 0;
    int length = ((header >> 1) & 3) == RUN_LENGTH_BLOCK ? 1 : header >> 3;
    byte[] body = bytes(length + (inFrame ? 0 : checksumBytes));
    return piece(3 + body.length)
        .putShort((short) header)
        .put((byte) (header >> 16))
        .put(body)
        .array();
  }

  private long number(int length) throws IOException {
    return piece(8).put(bytes(length)).getLong(0);
  }

  private byte[] bytes(int length) throws IOException {
    byte[] bytes = in.readNBytes(length);
    if (bytes.length < length) {
      throw new EOFException("the zstd data ends too soon");
    }
    return bytes;
  }

  private static ByteBuffer piece(int length) {
    return ByteBuffer.allocate(length).order(ByteOrder.LITTLE_ENDIAN);
  }

  @Override
  public void close() throws IOException {
    in.close();
  }
}
