package io.moorgate.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.config.Config;
import io.moorgate.identity.Htpasswd;
import io.moorgate.migration.DockerAuth;
import io.moorgate.oci.Host;
import io.moorgate.policy.Policy;
import io.moorgate.text.InvalidFile;
import io.moorgate.text.TextFile;
import java.util.Optional;

/** The input is a config of docker_auth. */
final class DockerAuthFuzzer {
  private static final DockerAuth.Registry REGISTRY =
      new DockerAuth.Registry(Host.parse("r.example"), Optional.empty(), Optional.of("registry"));

  private DockerAuthFuzzer() {}

  static boolean accepts(byte[] input) {
    Optional<DockerAuth> converted =
        Promises.attempt(
            InvalidFile.class, () -> DockerAuth.convert(TextFile.decode("f", input), REGISTRY));
    converted.ifPresent(DockerAuthFuzzer::check);
    return converted.isPresent();
  }

  /** What is written can be read, and never falls back on the default rules. */
  private static void check(DockerAuth converted) {
    converted.omissions().forEach(Promises::assertOneLine);
    Config config = Config.parse(saved(converted.config()));
    assertThat(config.policy().rules()).isNotEqualTo(Policy.defaultRules(Optional.empty()));
    String users = new Htpasswd(saved("")).with(converted.users()).text();
    assertThat(new Htpasswd(saved(users)).entries())
        .map(Htpasswd.Entry::user)
        .containsExactlyElementsOf(converted.users().keySet());
  }

  private static TextFile saved(String text) {
    return TextFile.decode("converted", text.getBytes(UTF_8));
  }
}
