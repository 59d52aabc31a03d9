package io.moorgate.cli;

import io.moorgate.kubelet.CredentialProvider;
import io.moorgate.text.Failure;
import java.io.IOException;
import picocli.CommandLine.Command;

/** The kubelet's plugin. */
@Command(
    name = "credential-provider",
    description = "For a kubelet to run: turn a Pod's ServiceAccount token into its login.",
    footer = "moorgate credential-provider < request.json")
final class CredentialProviderCommand extends Subcommand {
  @Override
  void run() {
    try {
      byte[] request = terminal().in().readNBytes(CredentialProvider.MAX_REQUEST_BYTES + 1);
      out().println(CredentialProvider.answer(request));
    } catch (IOException e) {
      throw Failure.of("cannot read standard input", e);
    }
  }
}
