package io.moorgate.config;

import io.moorgate.text.Failure;
import io.moorgate.text.InvalidFile;
import io.moorgate.text.Quote;
import io.moorgate.text.TextFile;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.composer.Composer;
import org.yaml.snakeyaml.error.MarkedYAMLException;
import org.yaml.snakeyaml.error.YAMLException;
import org.yaml.snakeyaml.events.CollectionStartEvent;
import org.yaml.snakeyaml.events.Event;
import org.yaml.snakeyaml.events.NodeEvent;
import org.yaml.snakeyaml.events.ScalarEvent;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.nodes.Tag;
import org.yaml.snakeyaml.parser.ParserImpl;
import org.yaml.snakeyaml.reader.ReaderException;
import org.yaml.snakeyaml.reader.StreamReader;
import org.yaml.snakeyaml.resolver.Resolver;

/** Parses YAML into nodes, within bounds of time and memory. No object is ever built from it. */
final class YamlSyntax {
  static final int MAX_DEPTH = 20;

  private static final int MAX_ALIASES = 10_000;
  private static final int MAX_NODES = 200_000;
  private static final int MAX_WORD = 64 << 10;
  private static final String NO_TAGS = "put text that starts with ! in quotes";

  /** The tags that change nothing, since every scalar is read as text. */
  private static final Set<Tag> HARMLESS = Set.of(Tag.STR, Tag.INT, Tag.BOOL, Tag.SEQ, Tag.MAP);

  private YamlSyntax() {}

  /**
   * The file's one document, if it has any.
   *
   * @throws InvalidFile with the first fault
   */
  static @Nullable Node parse(TextFile file) {
    var options = new LoaderOptions();
    options.setNestingDepthLimit(MAX_DEPTH);
    options.setMaxAliasesForCollections(MAX_ALIASES);
    options.setCodePointLimit(TextFile.MAX_BYTES);
    var text = new Characters(file);
    try {
      return new Composer(new Events(text, options), new Resolver(), options).getSingleNode();
    } catch (MarkedYAMLException e) {
      int line = e.getProblemMark().getLine() + 1;
      String context = e.getContext() == null ? "" : e.getContext() + ", ";
      throw new InvalidFile(
          file.name(),
          line,
          Quote.line(context + e.getProblem().strip()) + hint(file, line, context));
    } catch (ReaderException e) {
      throw new InvalidFile(
          file.name(),
          file.lineAt(file.text().indexOf(e.getCodePoint())),
          "YAML does not allow the character U+%04X".formatted(e.getCodePoint()));
    } catch (YAMLException | IllegalArgumentException e) {
      // An escape too large for an int comes out of the scanner as a NumberFormatException.
      throw new InvalidFile(file.name(), text.getLine() + 1, Failure.explain(e));
    }
  }

  private static String hint(TextFile file, int line, String context) {
    if (context.contains("alias")) {
      return "; put a pattern that starts with * in quotes";
    }
    if (context.contains("tag")
        || file.text().lines().skip(line - 1L).limit(1).anyMatch(text -> text.contains(": !"))) {
      return "; " + NO_TAGS;
    }
    // Text pasted from a web page has them, and the parser stumbles only on a later line.
    int at = file.text().indexOf('\u00A0');
    return at < 0
        ? ""
        : "; line "
            + file.lineAt(at)
            + " has a no-break space, which YAML does not take for a space";
  }

  /** The scanner's cost grows with the square of how far it looks ahead. */
  private static final class Characters extends StreamReader {
    private final String file;

    Characters(TextFile file) {
      super(file.text());
      this.file = file.name();
    }

    @Override
    public int peek(int ahead) {
      if (ahead > MAX_WORD) {
        throw new InvalidFile(
            file, getLine() + 1, "a word or a comment is longer than " + MAX_WORD + " characters");
      }
      return super.peek(ahead);
    }
  }

  /** Sees each node before it takes memory, and while its tag is still as it was written. */
  private static final class Events extends ParserImpl {
    private final String file;
    private int nodes;

    Events(Characters text, LoaderOptions options) {
      super(text, options);
      this.file = text.file;
    }

    @Override
    public Event getEvent() {
      Event event = super.getEvent();
      int line = event.getStartMark().getLine() + 1;
      if (event instanceof NodeEvent && ++nodes > MAX_NODES) {
        throw new InvalidFile(file, line, "more than " + MAX_NODES + " keys and values");
      }
      String tag =
          event instanceof ScalarEvent scalar
              ? scalar.getTag()
              : event instanceof CollectionStartEvent start ? start.getTag() : null;
      // YAML drops the ! of `! legacy` or `! claims.fork` as a tag, and the opposite is left.
      if (tag != null && HARMLESS.stream().noneMatch(known -> known.getValue().equals(tag))) {
        throw new InvalidFile(file, line, NO_TAGS);
      }
      return event;
    }
  }
}
