package io.moorgate.server;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.micrometer.prometheus.PrometheusMeterRegistry;
import io.moorgate.cluster.Clients;
import io.moorgate.config.Config;
import io.moorgate.config.Mirror;
import io.moorgate.http.OutgoingHttp;
import io.moorgate.http.ProxySettings;
import io.moorgate.http.Request;
import io.moorgate.http.Response;
import io.moorgate.http.TimeLimits;
import io.moorgate.install.RegistryWorkload;
import io.moorgate.text.Failure;
import java.io.IOException;
import java.net.InetAddress;
import java.net.URI;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/**
 * Where the programs beside a service are. Its methods block.
 *
 * @param namespace ours, in a cluster
 */
record Neighbours(
    Optional<ImageTraffic> traffic, Optional<String> namespace, PrometheusMeterRegistry metrics) {
  private static final TimeLimits LIMITS = TimeLimits.within(Duration.ofSeconds(2));
  private static final int MANAGEMENT_PORT = 9000;
  private static final int MAX_METRICS_BYTES = 4 << 20;

  /** The registry that we run, is named, or was installed with us; or else the one clients use. */
  URI registry(Config config) {
    return traffic
        .flatMap(ImageTraffic::registry)
        .map(own -> URI.create("http://" + own.distribution()))
        .or(config.registry()::url)
        .or(() -> Optional.ofNullable(System.getenv("MOORGATE_REGISTRY_URL")).map(Config::parseUrl))
        .or(() -> service(RegistryWorkload.NAME, RegistryWorkload.PORT))
        .orElse(URI.create(config.url().getScheme() + "://" + config.host()));
  }

  private Optional<URI> service(String name, int port) {
    return namespace
        .filter(any -> Clients.isInPod())
        .map(ours -> URI.create("http://%s.%s.svc:%d".formatted(name, ours, port)))
        .filter(url -> exists(url.getHost()));
  }

  private static boolean exists(String host) {
    try {
      return InetAddress.getAllByName(host).length > 0;
    } catch (UnknownHostException e) {
      return false;
    }
  }

  String metricsOf(Mirror mirror) {
    if (traffic.flatMap(ImageTraffic::cache).isPresent()) {
      return metrics.scrape();
    }
    URI url =
        service(mirror.serviceName(), MANAGEMENT_PORT)
            .orElseThrow(() -> new Failure("it is not installed with us"))
            .resolve("/q/metrics");
    try (var http = new OutgoingHttp(ProxySettings.none(), List.of(), LIMITS);
        Response response = http.send(new Request("GET", url))) {
      return new String(response.body().readNBytes(MAX_METRICS_BYTES), UTF_8);
    } catch (IOException e) {
      throw Failure.of("cannot read " + url, e);
    }
  }
}
