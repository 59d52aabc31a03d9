package io.moorgate.cli;

import static java.util.stream.Collectors.toSet;

import io.moorgate.config.Config;
import io.moorgate.config.ConfigWarnings;
import io.moorgate.identity.Htpasswd;
import io.moorgate.os.LocalFiles;
import io.moorgate.policy.Policy;
import io.moorgate.store.BindPassword;
import io.moorgate.store.ClusterStore;
import io.moorgate.store.DirectoryStore;
import io.moorgate.store.Snapshot;
import io.moorgate.store.StateSection;
import io.moorgate.store.Store;
import io.moorgate.text.Fault;
import io.moorgate.text.InvalidFile;
import io.moorgate.text.TextFile;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Validates the state. */
@Command(
    name = "check",
    description =
        "Validate the state, and report every fault and likely mistake as FILE:LINE: cause.",
    footer = "moorgate check --dir /etc/moorgate")
final class CheckCommand extends StateCommand {
  @Option(names = "--strict", description = "Exit with 1 on a warning too.")
  boolean strict;

  @Option(
      names = "--against",
      paramLabel = "OLD.yaml",
      description = "Print who gains and who loses what, compared with this earlier config.")
  @Nullable Path earlier;

  @Override
  void runInDirectory(DirectoryStore directory) {
    check(directory, CheckCommand::isMeantForACluster);
  }

  @Override
  void runInCluster(ClusterStore cluster) {
    check(cluster, config -> true);
  }

  /** A directory may hold the file for {@code install --config}. These settings give that away. */
  private static boolean isMeantForACluster(Config config) {
    Config bare = Config.parse(new TextFile(Config.FILE, "host: localhost"));
    return config.logins().clientAccount().isPresent()
        || !config.pullSecrets().equals(bare.pullSecrets())
        || !config.images().equals(bare.images());
  }

  private static List<String> warningsOf(Store store, Snapshot state, boolean hasPods) {
    TextFile file = store.read(StateSection.CONFIG).require(Config.FILE);
    Set<String> users = state.users().entries().stream().map(Htpasswd.Entry::user).collect(toSet());
    return Stream.concat(
            state.config().whyNoPodCanPull().filter(why -> hasPods).stream(),
            ConfigWarnings.of(file, Config.parse(file), users).stream().map(Fault::toString))
        .toList();
  }

  private void printChanges(Config before, Config after) {
    List<List<String>> changes = new ChangeList(before, after).lines();
    if (changes.isEmpty()) {
      out().println("nobody gains or loses anything");
    }
    Listing.table(out(), changes);
  }

  private void check(Store store, Predicate<Config> hasPods) {
    Snapshot state = Snapshot.check(store, clock());
    InvalidFile.throwIfAny(state.config().failedTests());
    if (earlier != null) {
      printChanges(Config.parseUntested(LocalFiles.readText(earlier)), state.config());
    }
    state.config().logins().ldap().ifPresent(ldap -> BindPassword.of(ldap, state.bindPassword()));
    List<String> warnings = warningsOf(store, state, hasPods.test(state.config()));
    warnings.forEach(warning -> terminal().err().println("warning: " + warning));
    if (strict && !warnings.isEmpty()) {
      exitCode = Moorgate.FAILED;
      return;
    }
    Policy policy = state.config().policy();
    out()
        .printf(
            "ok (users: %d, rules: %s%s)%n",
            state.users().entries().size(),
            policy.rules().equals(Policy.defaultRules(state.config().logins().clientAccount()))
                ? "the default"
                : policy.rules().size(),
            state.config().tests().isEmpty() ? "" : ", tests: " + state.config().tests().size());
  }
}
