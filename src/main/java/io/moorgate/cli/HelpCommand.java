package io.moorgate.cli;

import io.moorgate.text.Spelling;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** {@code --help} as a word. picocli's own reaches only one level down. */
@Command(
    name = "help",
    description = "Show the help of a command.",
    footer = "moorgate help image push")
final class HelpCommand extends Subcommand {
  @Parameters(paramLabel = "COMMAND", description = "The command, in as many words as it has.")
  List<String> words = new ArrayList<>();

  @Override
  void run() {
    CommandLine command = Moorgate.commandLine(terminal());
    for (String word : words) {
      var below = command.getSubcommands();
      command = below.get(word);
      if (command == null) {
        throw wrongUsage(Spelling.unknown("command", word, below.keySet()));
      }
    }
    command.usage(out());
  }
}
