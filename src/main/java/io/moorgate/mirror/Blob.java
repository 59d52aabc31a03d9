package io.moorgate.mirror;

import io.moorgate.text.Failure;
import io.vertx.core.buffer.Buffer;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** A blob as one client gets it. The client's request closes it. */
interface Blob extends AutoCloseable {
  long size();

  Outcome outcome();

  /** The file that holds all of it, verified. */
  Optional<Path> file();

  /**
   * Reads the next piece of a range, of one byte at least. The piece that reaches the end of the
   * range comes only once the whole blob is known to be right.
   */
  CompletableFuture<Buffer> read(ByteRange rest, int most);

  @Override
  void close();

  /** Reads exactly so many bytes of a file. */
  static Buffer read(FileChannel file, long position, int count) {
    var bytes = ByteBuffer.allocate(count);
    try {
      while (bytes.hasRemaining()) {
        if (file.read(bytes, position + bytes.position()) < 0) {
          throw new EOFException("a file ends early");
        }
      }
    } catch (IOException e) {
      throw Failure.of("cannot read from the cache", e);
    }
    return Buffer.buffer(bytes.array());
  }
}
