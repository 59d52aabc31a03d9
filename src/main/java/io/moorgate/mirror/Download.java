package io.moorgate.mirror;

import io.moorgate.http.Request;
import io.moorgate.registry.RegistryResponse;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.net.SocketTimeoutException;
import java.util.Optional;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** A blob's bytes from the upstream, unverified. After a break it asks for the rest. */
final class Download implements AutoCloseable {
  private static final int MAX_BREAKS = 3;
  private static final long MAX_BYTES = 1L << 40;

  /** Less than this in the time that we wait for one byte is as good as silence. */
  private static final int PROGRESS = 16 << 10;

  private final Upstream upstream;
  private final Name name;
  private final Patience patience;
  private final LongConsumer received;
  private @Nullable RegistryResponse response;
  private InputStream body = InputStream.nullInputStream();
  private Optional<Long> size = Optional.empty();
  private boolean framed;
  private long position;
  private int breaks;
  private long slowBytes;
  private long slowNanos;

  Download(Upstream upstream, Name name, Patience patience, LongConsumer received) {
    this.upstream = upstream;
    this.name = name;
    this.patience = patience;
    this.received = received;
  }

  /** Asks whether the upstream has the blob under this name, and for its size if it will tell. */
  Optional<Long> confirm() {
    try (RegistryResponse answer =
        upstream
            .head(upstream.request("HEAD", name.repository(), name.path()), name.repository())
            .orElseGet(
                () ->
                    upstream.get(request().withHeader("Range", "bytes=0-0"), name.repository()))) {
      return answer.status() == 206
          ? number(answer.header("Content-Range").map(range -> range.replaceFirst(".*/", "")))
          : number(answer.header("Content-Length"));
    }
  }

  /** Starts at the first byte, and tells the size if anything has stated it. */
  Optional<Long> open(Optional<Long> inManifest) {
    Optional<Long> stated = number(connect(0).header("Content-Length"));
    if (stated.orElse(0L) > inManifest.orElse(MAX_BYTES)) {
      throw Trouble.unusable("the upstream's blob is larger than its manifest says");
    }
    size = stated.or(() -> inManifest).or(this::confirm);
    if (size.orElse(0L) > MAX_BYTES) {
      throw Trouble.unusable("the upstream's blob is larger than 1 TiB");
    }
    return size;
  }

  /** One more download of a blob whose size is known. */
  Download again() {
    var other = new Download(upstream, name, patience, received);
    other.size = size;
    return other;
  }

  /** Reads some bytes from this place on, or returns -1 at the end of a blob of no stated size. */
  int read(long from, byte[] buffer, int most) {
    while (true) {
      try {
        if (response == null || position != from) {
          resumeAt(from, buffer);
        }
        return receive(buffer, most);
      } catch (IOException e) {
        close();
        if (e instanceof InterruptedIOException || ++breaks > MAX_BREAKS) {
          throw upstream.broke(e);
        }
      }
    }
  }

  private void resumeAt(long from, byte[] scratch) throws IOException {
    // Some upstreams know no ranges.
    position = connect(from).status() == 206 ? from : 0;
    int before = breaks;
    while (position < from) {
      if (receive(scratch, (int) Math.min(scratch.length, from - position)) < 0) {
        throw new EOFException("the blob ends early");
      }
      breaks = before;
    }
  }

  private int receive(byte[] buffer, int most) throws IOException {
    long start = System.nanoTime();
    int count = body.read(buffer, 0, most);
    if (count < 0) {
      if (size.isPresent()) {
        throw new EOFException("the blob ends early");
      }
      return count;
    }
    received.accept(count);
    position += count;
    slowBytes += count;
    slowNanos += System.nanoTime() - start;
    if (slowBytes >= PROGRESS) {
      slowBytes = 0;
      slowNanos = 0;
      breaks = 0;
    } else if (slowNanos > patience.call().toNanos()) {
      throw new SocketTimeoutException("the blob only trickles in");
    }
    if (framed && position == size.orElse(-1L)) {
      // Reading the end gives the connection back to the pool.
      var unused = body.read();
    }
    return count;
  }

  private RegistryResponse connect(long from) {
    close();
    Request request = from == 0 ? request() : request().withHeader("Range", "bytes=" + from + "-");
    RegistryResponse opened = upstream.get(request, name.repository());
    response = opened;
    framed = opened.header("Content-Length").isPresent();
    try {
      body = opened.body();
    } catch (IOException e) {
      throw upstream.broke(e);
    }
    return opened;
  }

  private Request request() {
    return upstream.request("GET", name.repository(), name.path()).asLengthy();
  }

  private static Optional<Long> number(Optional<String> header) {
    return header.filter(text -> text.matches("\\d{1,18}")).map(Long::parseLong);
  }

  @Override
  public void close() {
    if (response != null) {
      response.close();
      response = null;
    }
  }
}
