package io.moorgate.fuzz;

import io.moorgate.archive.ArchiveFuzzer;
import io.moorgate.archive.LayerFuzzer;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Locale;

/**
 * The parsers that {@code src/test/fuzz/run} hands to Jazzer. Each fuzzer says whether the input
 * was accepted, and throws if a promise about it is broken.
 */
public enum Target {
  SCOPES(ScopeFuzzer::accepts),
  ROUTES(RouteFuzzer::accepts),
  REFERENCES(ReferenceFuzzer::accepts),
  HTPASSWD(HtpasswdFuzzer::accepts),
  HASHES(HashFuzzer::accepts),
  CREDENTIALS(CredentialFuzzer::accepts),
  OUTSIDE_TOKENS(OutsideTokenFuzzer::accepts),
  CONFIG(ConfigFuzzer::accepts),
  DOCKER_AUTH(DockerAuthFuzzer::accepts),
  KUBELET(KubeletFuzzer::accepts),
  REVIEWS(ReviewFuzzer::accepts),
  ARCHIVES(ArchiveFuzzer::accepts),
  LAYERS(LayerFuzzer::accepts);

  private interface Fuzzer {
    boolean accepts(byte[] input) throws IOException;
  }

  private static Target chosen;

  @SuppressWarnings("ImmutableEnumChecker") // A reference to a static method.
  private final Fuzzer fuzzer;

  Target(Fuzzer fuzzer) {
    this.fuzzer = fuzzer;
  }

  boolean accepts(byte[] input) throws IOException {
    return fuzzer.accepts(input);
  }

  Path seeds() {
    return Path.of("src/test/fuzz/seeds", name().toLowerCase(Locale.ROOT));
  }

  /** Jazzer calls this once, with the target's name. */
  public static void fuzzerInitialize(String[] arguments) {
    chosen = valueOf(arguments[0].toUpperCase(Locale.ROOT));
    java.util.logging.Logger.getLogger("").setLevel(java.util.logging.Level.WARNING);
  }

  public static void fuzzerTestOneInput(byte[] input) throws IOException {
    chosen.accepts(input);
  }
}
