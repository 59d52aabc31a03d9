package io.moorgate.mirror;

import io.moorgate.cache.Digest;
import io.moorgate.cache.Entry;
import java.time.Instant;

/** A manifest or a list: content that is held in memory while it is served. */
@SuppressWarnings("ArrayRecordComponent")
record Document(Entry entry, byte[] bytes, Outcome outcome) {
  static Document fetched(Digest digest, String mediaType, byte[] bytes, Instant time) {
    return new Document(new Entry(digest, bytes.length, mediaType, time), bytes, Outcome.MISS);
  }

  Document as(Outcome other) {
    return new Document(entry, bytes, other);
  }
}
