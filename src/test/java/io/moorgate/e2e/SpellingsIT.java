package io.moorgate.e2e;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Distribution;
import io.moorgate.testbed.Http;
import io.moorgate.testbed.Nginx;
import io.moorgate.testbed.Ports;
import io.moorgate.testbed.Program;
import io.moorgate.testbed.Site;
import io.moorgate.text.Json;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Generated requests through real nginx to real Distribution. The caller may do everything, so the
 * gate lets through whatever it can read; its audit log is then held against the registry's log.
 * {@code -Dspellings} and {@code -Dspellings.seed} give a longer run, or another.
 */
@Tag("e2e")
class SpellingsIT {
  private static final int COUNT = Integer.getInteger("spellings", 1000);
  private static final long SEED = Long.getLong("spellings.seed", 1);
  private static final String HUB = "docker.io/";

  /** An action on a repository of the registry or the mirror. */
  private record Access(boolean atMirror, String repository, String action) {}

  /** A request, the address by which the audit log knows it, and what came of it. */
  private record Trial(Spellings.Request request, String caller, int status, Set<Access> touched) {}

  @TempDir Path work;
  private final int port = Ports.free();

  @ParameterizedTest
  @CsvSource({"V2, false", "V3, false", "V3, true"})
  void theRegistryTouchesOnlyWhatTheGateApproved(Distribution version, boolean mirrored)
      throws IOException {
    List<Trial> trials = run(version, mirrored);
    Map<String, Set<Access>> approved = approvals(mirrored);

    assertThat(trials)
        .filteredOn(t -> !approved.getOrDefault(t.caller, Set.of()).containsAll(t.touched))
        .as("requests that touched more than the gate approved")
        .isEmpty();

    // A run in which little got through, or little was refused, would show nothing.
    assertThat(trials).filteredOn(t -> !t.touched.isEmpty()).hasSizeGreaterThan(COUNT / 5);
    assertThat(trials).filteredOn(t -> t.status == 403).hasSizeGreaterThan(COUNT / 5);
    assertThat(trials).filteredOn(t -> t.status == 201).hasSizeGreaterThan(COUNT / 100);
    List<Access> all = trials.stream().flatMap(trial -> trial.touched.stream()).toList();
    assertThat(all).extracting(Access::repository).containsAll(Spellings.REPOSITORIES);
    assertThat(all).extracting(Access::action).containsOnly("pull", "push", "delete", "*");
    assertThat(all.stream().anyMatch(Access::atMirror)).isEqualTo(mirrored);
  }

  private List<Trial> run(Distribution version, boolean mirrored) throws IOException {
    // nginx's workers may be another user.
    Program.of("chmod", "755", work).succeeds();
    try (var registry = new WatchedRegistry(version, work);
        var mirror = new WatchedRegistry(version, work)) {
      // Each repository has one blob, its own name. So a mounted blob tells where it came from.
      for (String repository : Spellings.REPOSITORIES) {
        registry.addBlob(repository, repository);
      }
      Site site = site(mirrored, mirror.port());
      try (var moorgate = site.serve();
          var unused = Nginx.start(work, nginxConfig(site, moorgate.port(), registry.port()))) {
        var spellings = new Spellings(SEED, WatchedRegistry::digestOf);
        List<Trial> trials = new ArrayList<>();
        for (int i = 0; i < COUNT; i++) {
          String caller = "127.%d.%d.%d".formatted(1 + (i >> 16), (i >> 8) & 255, i & 255);
          trials.add(trial(spellings.next(), caller, registry, mirror));
        }
        return trials;
      }
    }
  }

  private Site site(boolean mirrored, int mirrorPort) {
    String mirrors = "mirrors: {docker.io: {port: " + mirrorPort + ", unprefixed: [library]}}";
    return Scenario.site(
        work,
        "localhost:" + port,
        "http://localhost:" + port,
        """
        auditLog: %s
        trustedProxies: [127.0.0.1]
        %s
        """
            .formatted(work.resolve("audit"), mirrored ? mirrors : ""));
  }

  private String nginxConfig(Site site, int moorgate, int registry) {
    return site.command("config", "nginx", "--moorgate", moorgate, "--registry", registry)
        .with("--cache-dir", work.resolve("tags"))
        .succeeds();
  }

  private Trial trial(
      Spellings.Request request, String caller, WatchedRegistry registry, WatchedRegistry mirror)
      throws IOException {
    List<String> headers = new ArrayList<>(request.headers());
    headers.add("Authorization: " + Site.basic("writer"));
    headers.add("X-Forwarded-For: " + caller);
    headers.add("Content-Length: " + request.body().length());
    String response =
        Http.raw(port, request.method() + " " + request.target(), headers, request.body());

    Set<Access> touched = new HashSet<>();
    List<WatchedRegistry.Routed> routed = registry.take();
    routed.forEach(one -> touched.add(access(false, one)));
    mirror.take().forEach(one -> touched.add(access(true, one)));
    if (response.contains("{\"repositories\":")) {
      touched.add(new Access(false, "catalog", "*"));
    }
    if (Http.status(response) == 201) {
      String source =
          Spellings.REPOSITORIES.stream()
              .filter(repository -> response.contains(WatchedRegistry.digestOf(repository)))
              .findFirst()
              .orElseThrow();
      touched.add(new Access(false, source, "pull"));
      String target = routed.get(0).repository();
      if (!target.equals(source)) {
        registry.removeBlob(target, WatchedRegistry.digestOf(source));
      }
    }
    return new Trial(request, caller, Http.status(response), touched);
  }

  private static Access access(boolean atMirror, WatchedRegistry.Routed routed) {
    String action =
        switch (routed.method()) {
          case "GET", "HEAD" -> "pull";
          case "DELETE" -> "delete";
          default -> "push";
        };
    return new Access(atMirror, routed.repository(), routed.upload() ? "push" : action);
  }

  /** What the audit log says was granted, by caller. */
  private Map<String, Set<Access>> approvals(boolean mirrored) {
    Map<String, Set<Access>> approved = new HashMap<>();
    for (String line : Disk.read(work.resolve("audit")).lines().toList()) {
      JsonNode event = Json.parse(line.getBytes(UTF_8));
      // A mount whose source alone is denied goes on as a plain upload.
      boolean upload =
          event.path("asked").size() > 1 && event.at("/asked/0").equals(event.at("/granted/0"));
      if (event.required("event").asText().equals("access.granted") || upload) {
        approved.put(
            event.required("address").asText(),
            Json.strings(event.required("granted")).stream()
                .flatMap(scope -> accesses(scope, mirrored))
                .collect(toSet()));
      }
    }
    return approved;
  }

  private static Stream<Access> accesses(String scope, boolean mirrored) {
    String name = scope.substring(scope.indexOf(':') + 1, scope.lastIndexOf(':'));
    boolean atMirror = mirrored && name.startsWith(HUB);
    String repository =
        atMirror ? name.substring(HUB.length()).replaceFirst("^[^/]+$", "library/$0") : name;
    return Stream.of(scope.substring(scope.lastIndexOf(':') + 1).split(","))
        .map(action -> new Access(atMirror, repository, action));
  }
}
