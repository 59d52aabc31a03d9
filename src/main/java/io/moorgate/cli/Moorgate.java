package io.moorgate.cli;

import static java.util.Objects.requireNonNullElse;

import io.moorgate.identity.Identity;
import io.moorgate.install.Platform;
import io.moorgate.install.Toleration;
import io.moorgate.oci.Action;
import io.moorgate.oci.Host;
import io.moorgate.oci.ImageReference;
import io.moorgate.oci.Repository;
import io.moorgate.text.Address;
import io.moorgate.text.Endpoint;
import io.moorgate.text.Failure;
import io.moorgate.text.InvalidFile;
import io.moorgate.text.Quote;
import io.moorgate.text.Spelling;
import io.moorgate.text.TextFile;
import io.moorgate.threads.RedactedException;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.TypeConversionException;
import picocli.CommandLine.UnmatchedArgumentException;

/** The command tree, and how its mistakes are reported: one line, and an exit code. */
@Command(
    name = "moorgate",
    description = "The access layer for a self-hosted container registry.",
    footer = "moorgate serve --with-registry")
final class Moorgate {
  static final int FAILED = 1;
  static final int WRONG_USAGE = 2;

  private static final List<Class<?>> COMMANDS =
      List.of(
          ServeCommand.class,
          MirrorCommand.class,
          LoginCommand.class,
          UserCommand.class,
          TokenCommand.class,
          ImageCommand.class,
          GcCommand.class,
          KeysCommand.class,
          CanICommand.class,
          WhoCanCommand.class,
          CheckCommand.class,
          DoctorCommand.class,
          ConfigCommand.class,
          ImportCommand.class,
          InstallCommand.class,
          UninstallCommand.class,
          ReconcileCommand.class,
          ReadOnlyCommand.class,
          CredentialProviderCommand.class,
          HelpCommand.class,
          VersionCommand.class);

  final Terminal terminal;

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      scope = ScopeType.INHERIT,
      description = "Show this help.")
  boolean help;

  @Option(names = "--version", versionHelp = true, description = "Show the version.")
  boolean version;

  private Moorgate(Terminal terminal) {
    this.terminal = terminal;
  }

  /** Runs a command, and returns its exit code. */
  static int run(Terminal terminal, String... arguments) {
    // Building the whole tree takes longer than most commands do.
    String first = arguments.length == 0 ? "" : arguments[0];
    List<Class<?>> named =
        COMMANDS.stream()
            .filter(type -> type.getAnnotation(Command.class).name().equals(first))
            .toList();
    return commandLine(terminal, named.isEmpty() ? COMMANDS : named).execute(arguments);
  }

  /** The whole tree. */
  static CommandLine commandLine(Terminal terminal) {
    return commandLine(terminal, COMMANDS);
  }

  private static CommandLine commandLine(Terminal terminal, List<Class<?>> subcommands) {
    var commands = new CommandLine(new Moorgate(terminal));
    subcommands.forEach(commands::addSubcommand);
    commands
        .setOut(terminal.out())
        .setErr(terminal.err())
        .setExpandAtFiles(false)
        .setCaseInsensitiveEnumValuesAllowed(true)
        .setUsageHelpWidth(100)
        .registerConverter(Address.class, converter(Address::parse))
        .registerConverter(Endpoint.class, converter(Endpoint::parse))
        .registerConverter(Host.class, converter(Host::parse))
        .registerConverter(ImageReference.class, converter(ImageReference::parse))
        .registerConverter(Platform.class, converter(Platform::parse))
        .registerConverter(Toleration.class, converter(Toleration::parse))
        .registerConverter(Action.class, converter(Action::parse))
        .registerConverter(Repository.class, converter(Repository::new))
        .registerConverter(Identity.User.class, converter(Identity.User::new))
        .setParameterExceptionHandler((e, arguments) -> wrongUsage(e))
        .setExecutionExceptionHandler((e, command, parsed) -> failed(e, terminal));
    commands.getCommandSpec().version("moorgate " + release());
    headExamples(commands);
    return commands;
  }

  static String release() {
    return TextFile.resource("version").text().strip();
  }

  private static void headExamples(CommandLine command) {
    var usage = command.getCommandSpec().usageMessage();
    usage.footerHeading("%nExample:%n").sortOptions(false).abbreviateSynopsis(true);
    usage.footer(Stream.of(usage.footer()).map(line -> "  " + line).toArray(String[]::new));
    command.getSubcommands().values().forEach(Moorgate::headExamples);
  }

  static <T> ITypeConverter<T> converter(Function<String, T> parser) {
    return text -> {
      try {
        return parser.apply(text);
      } catch (IllegalArgumentException e) {
        throw new TypeConversionException(e.getMessage());
      }
    };
  }

  private static int wrongUsage(ParameterException e) {
    CommandLine command = e.getCommandLine();
    String hint = "see `" + command.getCommandSpec().qualifiedName() + " --help`";
    String message = Quote.line(requireNonNullElse(e.getMessage(), "wrong usage"));
    if (e.getArgSpec() instanceof OptionSpec option
        && option.typeInfo().isBoolean()
        && e.getValue() != null) {
      // What follows --password-stdin= may well be a password.
      message = option.longestName() + " takes no value";
    } else if (e instanceof UnmatchedArgumentException unmatched) {
      // A stray word may be a password, so only an option's name is repeated.
      String first = unmatched.getUnmatched().get(0);
      Set<String> subcommands = command.getSubcommands().keySet();
      if (unmatched.isUnknownOption()) {
        message =
            Spelling.unknown(
                "option", optionName(first), command.getCommandSpec().optionsMap().keySet());
      } else {
        message =
            subcommands.isEmpty()
                ? "too many arguments"
                : Spelling.unknown("command", first, subcommands);
      }
    }
    command.getErr().println("moorgate: " + message + "; " + hint);
    return WRONG_USAGE;
  }

  /** The option in {@code --name=value} or {@code -nvalue}. */
  private static String optionName(String argument) {
    return argument.replaceFirst("(?s)^(--[^=]*|-.).*", "$1");
  }

  private static int failed(Exception e, Terminal terminal) {
    if (e instanceof InvalidFile) {
      terminal.err().println(e.getMessage());
    } else if (e instanceof Failure) {
      terminal.err().println("moorgate: " + e.getMessage());
    } else {
      RedactedException.of(e).printStackTrace(terminal.err());
    }
    return FAILED;
  }
}
