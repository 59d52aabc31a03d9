package io.moorgate.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.doctor.Doctor;
import io.moorgate.identity.Credentials;
import io.moorgate.keys.Pem;
import io.moorgate.oci.ImageReference;
import io.moorgate.os.LocalFiles;
import io.moorgate.store.ClusterStore;
import io.moorgate.store.DirectoryStore;
import io.moorgate.testbed.Site;
import java.net.URI;
import java.nio.file.Path;
import java.security.cert.X509Certificate;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.function.Predicate;

/** A run of the doctor in this process. Every report is searched for secrets. */
final class Examination {
  private final Predicate<Doctor> follow;
  private Clock clock = Clock.systemUTC();
  private Optional<ImageReference> image = Optional.empty();
  private Optional<String> namespace = Optional.empty();
  private Optional<Credentials.Password> login = Optional.empty();
  private List<X509Certificate> roots = List.of();
  private Optional<URI> metrics = Optional.empty();

  Examination(DirectoryStore directory) {
    follow = doctor -> doctor.follow(directory);
  }

  Examination(ClusterStore cluster) {
    follow = doctor -> doctor.follow(cluster);
  }

  Examination withMetricsAt(int port) {
    metrics = Optional.of(URI.create("http://localhost:" + port + "/q/metrics"));
    return this;
  }

  Examination after(int days) {
    clock = Clock.offset(clock, Duration.ofDays(days));
    return this;
  }

  Examination pulling(String name) {
    image = Optional.of(ImageReference.parse(name));
    return this;
  }

  Examination from(String name) {
    namespace = Optional.of(name);
    return this;
  }

  Examination as(String user, String password) {
    login = Optional.of(new Credentials.Password(user, password));
    return this;
  }

  Examination asWriter() {
    return as("writer", Site.passwordOf("writer"));
  }

  Examination trusting(Path ca) {
    roots = Pem.certificates(LocalFiles.readText(ca));
    return this;
  }

  void passes(String... phrases) {
    assertThat(report(true)).contains(phrases).doesNotContain("FAIL", "\nwarn");
  }

  void warnsAt(String link, String problem, String fix) {
    assertThat(report(true)).containsPattern(lines("warn", link, problem, fix));
  }

  void breaksAt(String link, String problem) {
    breaksAt(link, problem, "");
  }

  void breaksAt(String link, String problem, String fix) {
    assertThat(report(false))
        .matches("((ok|skip|warn| +fix:) .*\n)*" + lines("FAIL", link, problem, fix));
  }

  private static String lines(String verdict, String link, String problem, String fix) {
    return "%s +%s .*\\Q%s\\E.*\n +fix: +(?=\\S).*\\Q%s\\E.*"
        .formatted(verdict, link, problem, fix);
  }

  String report(boolean sound) {
    var lines = new StringJoiner("\n");
    boolean verdict =
        follow.test(
            new Doctor(
                new Doctor.Pull(image, namespace, Optional.empty(), login, roots, metrics),
                clock,
                lines::add));
    String report = lines.toString();
    assertThat(verdict).as(report).isEqualTo(sound);
    assertThat(report).doesNotContain("s3cret", "mgn_", "eyJ", "Exception");
    return report;
  }
}
