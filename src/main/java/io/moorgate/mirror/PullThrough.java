package io.moorgate.mirror;

import io.micrometer.core.instrument.MeterRegistry;
import io.moorgate.cache.Cache;
import io.moorgate.config.Mirror;
import io.moorgate.web.Reply;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jboss.logging.Logger;

/** One entry of {@code mirrors} at work. It lives through edits of that entry. */
final class PullThrough implements AutoCloseable {
  private static final Logger LOG = Logger.getLogger(PullThrough.class);
  private static final Duration FOR_EVER = ChronoUnit.FOREVER.getDuration();

  private final MirrorContext context;
  private final Workers workers = Workers.start();
  private final LayerSizes sizes = new LayerSizes();
  private final UpstreamHealth health;
  private final Shelf shelf;
  private final MirrorMetrics metrics;
  private final Documents documents;
  private final Blobs blobs;
  private final Expiry expiry;
  private final Fitness fitness;
  private volatile Mirror mirror;
  private volatile Upstream upstream;
  private String lastSummary = "";

  PullThrough(Mirror mirror, MirrorContext context, MeterRegistry registry) {
    this.mirror = mirror;
    this.context = context;
    Cache cache = cacheOf(mirror, context);
    this.health = new UpstreamHealth(mirror.upstream());
    this.upstream = new Upstream(mirror, context, health);
    this.shelf = new Shelf(cache, mirror.upstream(), context.clock());
    this.metrics = new MirrorMetrics(registry, mirror.upstream(), health, cache);
    this.documents = new Documents(shelf, workers, health, context);
    this.blobs = new Blobs(shelf, workers, sizes, this::download, context.clock());
    this.expiry = new Expiry(shelf, context.clock());
    this.fitness = new Fitness(health, context.clock());
  }

  private static Cache cacheOf(Mirror mirror, MirrorContext context) {
    long kibibytes = Math.min(mirror.maxKibibytes(), Long.MAX_VALUE >> 11);
    return context.directory().cache(mirror.prefix(), kibibytes << 10);
  }

  private Download download(Name name) {
    return new Download(upstream, name, context.patience(), metrics::fetched);
  }

  /** Takes the entry as it is now. Only a new address or CA cuts off the calls under way. */
  void follow(Mirror edited) {
    Mirror before = mirror;
    mirror = edited;
    if (!edited.url().equals(before.url()) || !edited.roots().equals(before.roots())) {
      Upstream old = upstream;
      upstream = new Upstream(edited, context, health);
      old.close();
    }
    if (!edited.equals(before)) {
      var unused = cacheOf(edited, context);
      expiry.hasten();
    }
  }

  CompletableFuture<Document> manifest(Name name) {
    var fetch = new ManifestFetch(upstream, shelf, sizes, name, context.clock());
    Duration freshFor = name.digest().isPresent() ? FOR_EVER : mirror.cacheTime(name.reference());
    return documents.get(name, freshFor, copy -> counted(fetch.refresh(copy)));
  }

  CompletableFuture<Document> referrers(Name name) {
    return documents.get(name, Duration.ZERO, copy -> counted(list(name).referrers()));
  }

  CompletableFuture<Reply> tags(Name name, TagPage page) {
    return documents
        .get(name, page.freshFor(), copy -> counted(list(name).tags()))
        .thenApplyAsync(
            list -> {
              metrics.served(list.outcome(), 0);
              return page.of(list, mirror.prefix() + "/" + name.repository());
            },
            workers.disk());
  }

  private ListFetch list(Name name) {
    return new ListFetch(upstream, name, context.patience(), context.clock());
  }

  private Document counted(Document document) {
    metrics.fetched(document.outcome() == Outcome.MISS ? document.bytes().length : 0);
    return document;
  }

  Blobs blobs() {
    return blobs;
  }

  MirrorMetrics metrics() {
    return metrics;
  }

  CompletableFuture<?> expireIfDue() {
    return expiry.runIfDue(mirror.expiry(), () -> upstream.isUp(), workers.lookups());
  }

  /** Whether Pods should be sent here. It waits a moment for news of the upstream. */
  CompletableFuture<Boolean> isFit() {
    return fitness
        .probeIfDue(() -> upstream.isUp(), workers.lookups())
        .handle((up, failure) -> true)
        .completeOnTimeout(false, 1, TimeUnit.SECONDS)
        .thenApply(heard -> fitness.isFit(shelf.cache().bytes() > 0));
  }

  /** Logs the counts, unless they are as they were the last time. */
  void report() {
    String summary = metrics.summary().orElse("");
    if (!summary.equals(lastSummary)) {
      lastSummary = summary;
      LOG.infof("mirror of %s: %s", mirror.upstream(), summary);
    }
  }

  @Override
  public void close() {
    workers.close();
    upstream.close();
    metrics.close();
  }
}
