package io.moorgate.injection;

import io.moorgate.config.Config;
import io.moorgate.config.Mirror;
import io.moorgate.http.Origin;
import io.moorgate.http.OutgoingHttp;
import io.moorgate.http.ProxySettings;
import io.moorgate.http.Request;
import io.moorgate.http.Response;
import io.moorgate.http.TimeLimits;
import io.moorgate.oci.Host;
import io.moorgate.threads.Periodic;
import io.moorgate.threads.SingleFlight;
import io.moorgate.threads.Threads;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import org.jboss.logging.Logger;

/** Which mirrors work, from asking each of them every few seconds. One not yet asked does not. */
public final class MirrorHealth implements AutoCloseable {
  private static final Logger LOG = Logger.getLogger(MirrorHealth.class);
  private static final Duration INTERVAL = Duration.ofSeconds(2);
  private static final TimeLimits LIMITS = TimeLimits.within(Duration.ofSeconds(2));

  private final NamespaceScope scope;
  private final ProxySettings proxies = ProxySettings.fromEnvironment();
  private final Set<Host> healthy = ConcurrentHashMap.newKeySet();
  private final ExecutorService pool = Threads.bounded("mirrors", 8, 256);
  private final SingleFlight<Host, Boolean> probes = new SingleFlight<>();
  private final Periodic rounds = new Periodic("probe the mirrors", INTERVAL, this::probeAll);

  public MirrorHealth(NamespaceScope scope) {
    this.scope = scope;
  }

  public void start() {
    rounds.start();
    rounds.runSoon();
  }

  public boolean isHealthy(Mirror mirror) {
    return healthy.contains(mirror.upstream());
  }

  private void probeAll() {
    Config config = scope.states().get().config();
    List<Mirror> mirrors = config.images().rewrite() ? config.mirrors().all() : List.of();
    healthy.retainAll(mirrors.stream().map(Mirror::upstream).toList());
    for (Mirror mirror : mirrors) {
      var unused = probes.run(mirror.upstream(), pool, () -> note(mirror, answers(mirror)));
    }
  }

  private boolean note(Mirror mirror, boolean works) {
    if (works ? healthy.add(mirror.upstream()) : healthy.remove(mirror.upstream())) {
      LOG.infof(
          "the mirror of %s is %s",
          mirror.upstream(), works ? "up" : "down; its images are left alone");
    }
    return works;
  }

  private boolean answers(Mirror mirror) {
    String installed =
        "http://%s.%s.svc:%d%s?%s"
            .formatted(
                mirror.serviceName(),
                scope.home(),
                Mirror.PORT,
                Mirror.HEALTH_PATH,
                mirror.healthQuery());
    URI url = mirror.healthUrl().orElse(URI.create(installed));
    // No forward proxy can resolve the name of a Service, whether or not NO_PROXY says so.
    boolean isService = Origin.of(url).host().matches(".*\\.svc(\\.cluster\\.local)?");
    ProxySettings route = isService ? ProxySettings.none() : proxies;
    try (var http = new OutgoingHttp(route, List.of(), LIMITS);
        Response response = http.send(new Request("GET", url))) {
      return response.status() == 200;
    } catch (IOException e) {
      return false;
    }
  }

  @Override
  public void close() {
    rounds.close();
    pool.shutdownNow();
  }
}
