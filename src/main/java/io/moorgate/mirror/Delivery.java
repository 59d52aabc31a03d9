package io.moorgate.mirror;

import io.moorgate.web.Reply;
import io.vertx.core.Context;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.core.http.HttpVersion;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/** Sends blobs to clients, each as fast as it reads. */
final class Delivery {
  /** For all clients together, so that many slow ones cannot use up the memory. */
  private static final int MAX_BYTES_IN_FLIGHT = 4 << 20;

  private static final int MIN_PIECE = 8 << 10;
  private static final int MAX_PIECE = 256 << 10;
  private static final int PATIENCE_MINUTES = 5;

  private final AtomicInteger underWay = new AtomicInteger();

  /** Answers with the blob or the range asked for, and tells how many bytes that was. */
  Future<Long> send(
      Blob blob, HttpServerRequest request, HttpServerResponse response, Context loop) {
    Optional<ByteRange> part =
        Optional.ofNullable(request.getHeader("Range"))
            .flatMap(header -> ByteRange.parse(header, blob.size()));
    ByteRange range = part.orElse(new ByteRange(0, blob.size()));
    if (part.isPresent() && range.length() == 0) {
      Reply.error(416, "RANGE_INVALID", "the range lies past the end of the blob")
          .with("Content-Range", "bytes */" + blob.size())
          .send(response);
      return Future.succeededFuture(0L);
    } else if (part.isPresent()) {
      response
          .setStatusCode(206)
          .putHeader(
              "Content-Range",
              "bytes %d-%d/%d".formatted(range.start(), range.end() - 1, blob.size()));
    }
    response.putHeader("Content-Length", Long.toString(range.length()));
    Optional<Path> file = blob.file();
    // Only there does the kernel send a file. Elsewhere Vert.x would read it on the event loop.
    if (file.isPresent() && !request.isSSL() && request.version() != HttpVersion.HTTP_2) {
      return response
          .sendFile(file.get().toString(), range.start(), range.length())
          .map(range.length());
    }
    Promise<Void> done = Promise.promise();
    // The head goes at once, since the first byte of a range may be far off.
    var unused = response.write(Buffer.buffer());
    underWay.incrementAndGet();
    pump(blob, range, response, loop, done);
    return done.future().andThen(end -> underWay.decrementAndGet()).map(range.length());
  }

  private void pump(
      Blob blob, ByteRange rest, HttpServerResponse response, Context loop, Promise<Void> done) {
    if (rest.length() == 0) {
      response.end().onComplete(done);
      return;
    }
    int most = Math.max(MIN_PIECE, Math.min(MAX_PIECE, MAX_BYTES_IN_FLIGHT / underWay.get()));
    Future.fromCompletionStage(blob.read(rest, most), loop)
        .compose(
            piece ->
                response
                    .write(piece)
                    .timeout(PATIENCE_MINUTES, TimeUnit.MINUTES)
                    .map(piece.length()))
        .onSuccess(
            sent -> loop.runOnContext(next -> pump(blob, rest.after(sent), response, loop, done)))
        .onFailure(done::fail);
  }
}
