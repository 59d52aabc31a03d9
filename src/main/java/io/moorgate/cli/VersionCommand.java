package io.moorgate.cli;

import picocli.CommandLine.Command;

/** {@code --version} as a word. */
@Command(name = "version", description = "Show the version.", footer = "moorgate version")
final class VersionCommand extends Subcommand {
  @Override
  void run() {
    spec.root().commandLine().printVersionHelp(out());
  }
}
