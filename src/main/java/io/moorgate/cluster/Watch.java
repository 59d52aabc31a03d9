package io.moorgate.cluster;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.KubernetesResourceList;
import io.fabric8.kubernetes.api.model.ListOptions;
import io.fabric8.kubernetes.api.model.ListOptionsBuilder;
import io.fabric8.kubernetes.client.Watcher;
import io.fabric8.kubernetes.client.WatcherException;
import io.fabric8.kubernetes.client.dsl.FilterWatchListDeletable;
import io.moorgate.oci.Action;
import io.moorgate.text.Failure;
import io.moorgate.threads.Threads;
import io.moorgate.threads.Unexpected;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;
import org.jboss.logging.Logger;
import org.jspecify.annotations.Nullable;

/**
 * A live copy of some objects, each reduced to a small view. Unlike an informer it has its watch
 * end every few seconds, so one that dies in silence is soon replaced, and it knows when it last
 * had word from the API server.
 *
 * @param <T> the kind of object
 * @param <V> what is kept of each
 */
public final class Watch<T extends HasMetadata, V> implements AutoCloseable {
  private static final Logger LOG = Logger.getLogger(Watch.class);
  private static final Duration RENEWAL = Duration.ofSeconds(20);
  private static final Duration GRACE = Duration.ofSeconds(3);
  private static final long MAX_PAUSE_MILLIS = 2_000;
  private static final long PAGE = 250;

  /** Hears of each change, on the watch's threads, one call at a time. */
  @FunctionalInterface
  public interface Listener<V> {
    void changed(@Nullable V before, @Nullable V after);
  }

  private final String name;
  private final FilterWatchListDeletable<T, ? extends KubernetesResourceList<T>, ?> source;
  private final Function<T, Optional<V>> view;
  private final Clock clock;
  private final Duration renewal;
  private final NavigableMap<String, V> views = new ConcurrentSkipListMap<>();
  private final List<Listener<V>> listeners = new CopyOnWriteArrayList<>();
  private final CompletableFuture<Boolean> synced = new CompletableFuture<>();
  private final Thread thread;
  private volatile Instant lastHeard;
  private volatile String version = "";
  private volatile boolean closed;

  /**
   * Prepares a watch.
   *
   * @param view what to keep of an object, if anything
   */
  public Watch(
      String name,
      FilterWatchListDeletable<T, ? extends KubernetesResourceList<T>, ?> source,
      Function<T, Optional<V>> view,
      Clock clock) {
    this(name, source, view, clock, RENEWAL);
  }

  Watch(
      String name,
      FilterWatchListDeletable<T, ? extends KubernetesResourceList<T>, ?> source,
      Function<T, Optional<V>> view,
      Clock clock,
      Duration renewal) {
    this.renewal = renewal;
    this.name = name;
    this.source = source;
    this.view = view;
    this.clock = clock;
    this.lastHeard = clock.instant();
    this.thread = Threads.daemons("watch-" + name).newThread(this::run);
  }

  public static String key(@Nullable String namespace, String name) {
    return namespace == null ? name : namespace + "/" + name;
  }

  public void onChange(Listener<V> listener) {
    listeners.add(listener);
  }

  public void start() {
    thread.start();
  }

  public String name() {
    return name;
  }

  /** Completes when the first listing is in. */
  public CompletableFuture<?> synced() {
    return synced;
  }

  /** When the API server last showed that this copy is current. */
  public Instant lastHeard() {
    return lastHeard;
  }

  public Optional<V> get(String key) {
    return Optional.ofNullable(views.get(key));
  }

  public Collection<V> all() {
    return Collections.unmodifiableCollection(views.values());
  }

  /** Those of one namespace. */
  public Collection<V> in(String namespace) {
    return List.copyOf(views.subMap(key(namespace, ""), key(namespace, "\uffff")).values());
  }

  private void run() {
    int failures = 0;
    while (!closed) {
      try {
        if (failures > 0) {
          Thread.sleep(Math.min(100L << Math.min(failures, 10), MAX_PAUSE_MILLIS));
        }
        list();
        while (!closed) {
          follow();
          failures = 0;
        }
      } catch (InterruptedException e) {
        return;
      } catch (ExecutionException | RuntimeException | Error e) {
        if (failures++ == 0 && !closed) {
          LOG.warnf(
              "lost the watch of %s, and will keep trying: %s",
              name, Clients.explain(Unexpected.screen(e)));
        }
        RetryAfter.sitOut(e);
      }
    }
  }

  /** Lists the objects once, on the caller's thread. */
  public void list() {
    Set<String> gone = new HashSet<>(views.keySet());
    String next = null;
    do {
      var page = source.list(new ListOptionsBuilder().withLimit(PAGE).withContinue(next).build());
      for (T object : page.getItems()) {
        gone.remove(keyOf(object));
        set(keyOf(object), view.apply(object));
      }
      next = page.getMetadata().getContinue();
      version = page.getMetadata().getResourceVersion();
    } while (next != null && !next.isEmpty());
    gone.forEach(key -> set(key, Optional.empty()));
    lastHeard = clock.instant();
    synced.complete(true);
  }

  /**
   * Follows changes until the watch is due for renewal. It is the API server that ends it, because
   * it then sends a bookmark first. Without one, the version of a quiet watch would grow too old to
   * resume from.
   */
  private void follow() throws InterruptedException, ExecutionException {
    var options =
        new ListOptionsBuilder()
            .withResourceVersion(version)
            .withAllowWatchBookmarks(true)
            .withTimeoutSeconds(renewal.toSeconds())
            .build();
    var follower = new Follower();
    try (var unused = open(options, follower)) {
      lastHeard = clock.instant();
      follower.ended.get(renewal.plus(GRACE).toMillis(), TimeUnit.MILLISECONDS);
    } catch (TimeoutException silent) {
      // The connection may be dead. The next watch resumes from the last version that this one
      // delivered.
    } finally {
      follower.retire();
    }
  }

  /** fabric8 would wait for ever on a connection that falls silent during the handshake. */
  private io.fabric8.kubernetes.client.Watch open(ListOptions options, Follower follower)
      throws InterruptedException, ExecutionException {
    var opening = new FutureTask<>(() -> source.watch(options, follower));
    Threads.daemons("open-" + name).newThread(opening).start();
    try {
      return opening.get(Clients.TIMEOUT_MILLIS, TimeUnit.MILLISECONDS);
    } catch (TimeoutException e) {
      throw new ExecutionException("the API server does not answer", e);
    } finally {
      opening.cancel(true);
    }
  }

  private final class Follower implements Watcher<T> {
    final CompletableFuture<Boolean> ended = new CompletableFuture<>();
    private final long opened = System.nanoTime();

    @Override
    public synchronized void eventReceived(Action action, T object) {
      if (ended.isDone() || action == Action.ERROR) {
        return;
      }
      if (action != Action.BOOKMARK) {
        set(keyOf(object), action == Action.DELETED ? Optional.empty() : view.apply(object));
      }
      version = object.getMetadata().getResourceVersion();
      lastHeard = clock.instant();
    }

    @Override
    public void onClose(WatcherException cause) {
      // fabric8 reports the end that we asked for as it would a broken connection.
      boolean due = System.nanoTime() - opened > renewal.toNanos() * 9 / 10;
      if (due && !cause.isHttpGone() && cause.getRawWatchMessage().isEmpty()) {
        retire();
        return;
      }
      // fabric8's own words tell of its reconnects, or quote the event, which may be a Secret.
      String why =
          cause.getRawWatchMessage().isPresent()
              ? "the API server sent an event that cannot be read"
              : "the connection to the API server has ended";
      ended.completeExceptionally(cause.isHttpGone() ? cause : new Failure(why));
    }

    /** A late event of an old watch must not undo a newer one. */
    synchronized void retire() {
      ended.complete(true);
    }
  }

  private synchronized void set(String key, Optional<V> value) {
    V after = value.orElse(null);
    V before = after == null ? views.remove(key) : views.put(key, after);
    if (!Objects.equals(before, after)) {
      listeners.forEach(listener -> listener.changed(before, after));
    }
  }

  private static String keyOf(HasMetadata object) {
    return key(object.getMetadata().getNamespace(), object.getMetadata().getName());
  }

  @Override
  public void close() {
    closed = true;
    thread.interrupt();
  }
}
