package io.moorgate.mirror;

import io.moorgate.cache.Cache;
import io.moorgate.cache.Entry;
import io.moorgate.oci.Host;
import io.moorgate.text.Failure;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import org.apache.commons.io.function.IORunnable;
import org.jboss.logging.Logger;

/** The cache by an upstream's names. What cannot be written is logged, and fails no pull. */
final class Shelf {
  private static final Logger LOG = Logger.getLogger(Shelf.class);
  private static final Duration BETWEEN_WARNINGS = Duration.ofMinutes(1);

  private final Cache cache;
  private final Host upstream;
  private final Clock clock;
  private volatile Instant warned = Instant.EPOCH;

  Shelf(Cache cache, Host upstream, Clock clock) {
    this.cache = cache;
    this.upstream = upstream;
    this.clock = clock;
  }

  Cache cache() {
    return cache;
  }

  Optional<Entry> entry(Name name) {
    return cache.lookUp(name.toString());
  }

  Optional<Document> document(Name name) {
    Optional<Entry> entry = entry(name);
    // containerd asks about a tag, and then for its digest: so that must last as long.
    if (entry.isPresent()
        && isTag(name)
        && entry(name.withDigest(entry.get().digest())).isEmpty()) {
      link(name.withDigest(entry.get().digest()), entry.get());
    }
    return entry.flatMap(
        found -> cache.read(found).map(bytes -> new Document(found, bytes, Outcome.HIT)));
  }

  void keep(Name name, Document document) {
    Entry entry = document.entry();
    write(
        () -> {
          if (cache.read(entry).isEmpty()) {
            cache.write(entry.digest(), document.bytes());
          }
        });
    link(name, entry);
    if (isTag(name)) {
      link(name.withDigest(entry.digest()), entry);
    }
  }

  /** Notes that the upstream has this content under this name. */
  void link(Name name, Entry entry) {
    write(
        () -> {
          try {
            cache.link(name.toString(), entry);
          } catch (IOException e) {
            // On a full disk, a tag that has moved must not go on naming what it was.
            if (entry(name).filter(old -> !old.digest().equals(entry.digest())).isPresent()) {
              cache.unlink(name.toString());
            }
            throw e;
          }
        });
  }

  void forget(Name name) {
    write(() -> cache.unlink(name.toString()));
  }

  private static boolean isTag(Name name) {
    return name.kind() == Name.Kind.MANIFESTS && name.digest().isEmpty();
  }

  private void write(IORunnable change) {
    try {
      change.run();
    } catch (IOException e) {
      cannotWrite(e);
    }
  }

  void cannotWrite(IOException failure) {
    if (Duration.between(warned, clock.instant()).abs().compareTo(BETWEEN_WARNINGS) >= 0) {
      warned = clock.instant();
      LOG.warnf(
          "mirror of %s: cannot write to the cache, so pulls go on uncached: %s",
          upstream, Failure.explain(failure));
    }
  }
}
