package io.moorgate.server.limits;

import io.netty.channel.Channel;
import io.vertx.core.Vertx;
import java.net.InetSocketAddress;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.IntFunction;
import org.jboss.logging.Logger;

/**
 * The connections of all listeners, and the memory that their requests hold. At either limit it is
 * not the newcomer who goes, or whoever came first could shut everyone else out.
 */
public final class ConnectionLimits {
  private static final Logger LOG = Logger.getLogger(ConnectionLimits.class);
  private static final int MAX_CONNECTIONS = 1024;
  private static final long MAX_WEIGHT = 12 << 20;
  private static final long HEAVY = 256 << 10;
  private static final long NANOS_BETWEEN_WARNINGS = TimeUnit.MINUTES.toNanos(1);

  private final Set<ConnectionGuard> connected = new HashSet<>();

  /** Of those that are not dismissed. */
  private final Map<ConnectionGuard, Long> weights = new HashMap<>();

  private long total;
  private long lastWarning = System.nanoTime() - NANOS_BETWEEN_WARNINGS;

  /** Guards every listener that is open, and the connections that it has already. */
  public static void guard(Vertx vertx) {
    guard(vertx, port -> Cargo.NONE);
  }

  /** The same, where listeners carry layers. A Unix socket counts as port 0. */
  public static void guard(Vertx vertx, IntFunction<Cargo> cargoAtPort) {
    var limits = new ConnectionLimits();
    VertxChannels.forEachConnection(vertx, channel -> limits.adopt(channel, cargoAtPort));
  }

  private void adopt(Channel channel, IntFunction<Cargo> cargoAtPort) {
    if (channel.isActive() && channel.pipeline().get(ConnectionGuard.class) == null) {
      int port = channel.localAddress() instanceof InetSocketAddress local ? local.getPort() : 0;
      new ConnectionGuard(this, channel, cargoAtPort.apply(port)).install();
    }
  }

  synchronized void add(ConnectionGuard guard) {
    if (connected.size() >= MAX_CONNECTIONS) {
      ConnectionGuard stalest =
          Collections.min(connected, Comparator.comparingLong(ConnectionGuard::lastUsed));
      shed(stalest, Refusal.CROWDED);
      stalest.hangUp();
      connected.remove(stalest);
    }
    connected.add(guard);
    weights.put(guard, 0L);
  }

  synchronized void remove(ConnectionGuard guard) {
    connected.remove(guard);
    writeOff(guard);
  }

  synchronized void weigh(ConnectionGuard guard, long weight) {
    Long before = weights.replace(guard, weight);
    total += before == null ? 0 : weight - before;
    while (total > MAX_WEIGHT) {
      // A large request that has arrived is spared, so that of many at once some are answered.
      var burden =
          Comparator.comparing(
                  (Map.Entry<ConnectionGuard, Long> one) ->
                      one.getValue() > HEAVY && one.getKey().isArriving())
              .thenComparing(Map.Entry::getValue);
      shed(Collections.max(weights.entrySet(), burden).getKey(), Refusal.NO_MEMORY);
    }
  }

  /** Takes a client's weight off the books, and tells whether it was still on them. */
  synchronized boolean writeOff(ConnectionGuard guard) {
    Long weight = weights.remove(guard);
    total -= weight == null ? 0 : weight;
    return weight != null;
  }

  private void shed(ConnectionGuard guard, Refusal refusal) {
    guard.dismiss(refusal);
    if (System.nanoTime() - lastWarning >= NANOS_BETWEEN_WARNINGS) {
      lastWarning = System.nanoTime();
      LOG.warnf("turning callers away: %s", refusal.message);
    }
  }
}
