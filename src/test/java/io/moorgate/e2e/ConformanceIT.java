package io.moorgate.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.testbed.Daemon;
import io.moorgate.testbed.Disk;
import io.moorgate.testbed.Distribution;
import io.moorgate.testbed.Nginx;
import io.moorgate.testbed.Ports;
import io.moorgate.testbed.Program;
import io.moorgate.testbed.Replica;
import io.moorgate.testbed.Site;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.w3c.dom.Element;
import org.w3c.dom.NodeList;

/** The OCI's conformance suite cannot tell a registry behind the gate from a bare one. */
@Tag("e2e")
class ConformanceIT {
  @TempDir static Path work;
  static List<String> passedBare;

  @BeforeAll
  static void runAgainstTheBareRegistry() throws Exception {
    int port = Ports.free();
    String host = "localhost:" + port;
    Site site = Scenario.site(work, host, "http://" + host, "");
    try (Daemon registry = Distribution.V3.start(site, work, port, "--behind-gate")) {
      passedBare = casesThatPass(host, "bare");
    }
    assertThat(passedBare).hasSizeGreaterThan(500);
  }

  @ParameterizedTest
  @ValueSource(strings = {"bearer", "basic"})
  void everyCaseThatPassesBarePassesThroughNginxAndTheGate(String challenge) throws Exception {
    String host = "localhost:" + Ports.free();
    int behind = Ports.free();
    Site site = Scenario.site(work, host, "http://" + host, "gate: {challenge: " + challenge + "}");
    try (Replica moorgate = site.serve();
        Daemon registry = Distribution.V3.start(site, work, behind, "--behind-gate");
        Daemon nginx =
            Nginx.start(
                work,
                site.command("config", "nginx", "--moorgate", moorgate.port(), "--registry", behind)
                    .succeeds())) {
      // Names repeat, so each pass accounts for one.
      List<String> lost = new ArrayList<>(passedBare);
      casesThatPass(host, challenge).forEach(lost::remove);
      assertThat(lost).as("cases lost; see the reports in %s", Program.LOGS).isEmpty();
      assertThat(moorgate.metric("moorgate_requests_total{door=\"gate\",outcome=\"granted\"}"))
          .isGreaterThan(passedBare.size());
    }
  }

  @Test
  void andOnTheOnePortOfWithRegistry() throws Exception {
    String host = "localhost:" + Ports.free();
    try (Replica unused =
        Scenario.site(work, host, "http://" + host, "").serve(Ports.free(), "--with-registry")) {
      List<String> lost = new ArrayList<>(passedBare);
      casesThatPass(host, "one-port").forEach(lost::remove);
      assertThat(lost).as("cases lost; see the reports in %s", Program.LOGS).isEmpty();
    }
  }

  private static List<String> casesThatPass(String host, String run) throws Exception {
    Path results = Disk.folder(Files.createDirectories(Program.LOGS), "conformance-" + run + "-");
    // It fails even against the bare registry, so only its report counts.
    Program.Result result =
        Program.of("conformance")
            .env("OCI_REGISTRY", host)
            .env("OCI_TLS", "disabled")
            .env("OCI_USERNAME", "writer")
            .env("OCI_PASSWORD", Site.passwordOf("writer"))
            .env("OCI_RESULTS_DIR", results)
            .run();
    Path report = results.resolve("junit.xml");
    assertThat(report).as("%s", result.all()).exists();
    NodeList cases =
        DocumentBuilderFactory.newInstance()
            .newDocumentBuilder()
            .parse(report.toFile())
            .getElementsByTagName("testcase");
    return IntStream.range(0, cases.getLength())
        .mapToObj(i -> (Element) cases.item(i))
        .filter(test -> test.getAttribute("status").equals("passed"))
        .map(test -> test.getAttribute("name"))
        .toList();
  }
}
