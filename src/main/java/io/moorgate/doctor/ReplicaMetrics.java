package io.moorgate.doctor;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.moorgate.http.OutgoingHttp;
import io.moorgate.http.ProxySettings;
import io.moorgate.http.Request;
import io.moorgate.http.Response;
import io.moorgate.text.Failure;
import java.io.IOException;
import java.net.URI;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.regex.Pattern;

/** The replicas' counters, which show what reached them while the doctor made a call. */
record ReplicaMetrics(Supplier<List<URI>> urls) {
  private static final int MAX_BYTES = 4 << 20;

  /** One counter's value at each replica, summed over its labels. */
  record Reading(Map<URI, Long> byReplica) {
    long total() {
      return byReplica.values().stream().mapToLong(Long::longValue).sum();
    }

    boolean isAbove(Reading earlier) {
      return byReplica.entrySet().stream()
          .anyMatch(now -> now.getValue() > earlier.byReplica.getOrDefault(now.getKey(), 0L));
    }
  }

  /**
   * Reads a counter.
   *
   * @throws Failure unless every replica gives it, and there is one
   */
  Reading read(String counter) {
    Map<URI, Long> values = new HashMap<>();
    byReplica().forEach((url, page) -> values.put(url, valueIn(page, counter)));
    return new Reading(values);
  }

  /** All that each replica gives. */
  List<String> pages() {
    return List.copyOf(byReplica().values());
  }

  private Map<URI, String> byReplica() {
    Map<URI, String> pages = new HashMap<>();
    try (var http = new OutgoingHttp(ProxySettings.fromEnvironment(), List.of(), Doctor.LIMITS)) {
      urls.get().forEach(url -> pages.put(url, page(http, url)));
    }
    if (pages.isEmpty()) {
      throw new Failure("no Pod serves Moorgate's metrics");
    }
    return pages;
  }

  private static String page(OutgoingHttp http, URI url) {
    try (Response response = http.send(new Request("GET", url))) {
      if (response.status() != 200) {
        throw new IOException("HTTP " + response.status());
      }
      return new String(response.body().readNBytes(MAX_BYTES), UTF_8);
    } catch (IOException e) {
      throw Failure.of("cannot read a replica's metrics", e);
    }
  }

  private static long valueIn(String page, String counter) {
    return Pattern.compile("(?m)^" + counter + "(?:\\{.*})? (\\d+(?:\\.\\d+)?(?:E\\d+)?)$")
        .matcher(page)
        .results()
        .map(series -> (long) Double.parseDouble(series.group(1)))
        .reduce(Long::sum)
        .orElseThrow(() -> new Failure("a replica has no metric " + counter));
  }
}
