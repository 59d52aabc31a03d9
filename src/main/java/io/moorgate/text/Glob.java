package io.moorgate.text;

import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A pattern in which {@code *} stays inside one path segment, {@code **} crosses segments, and
 * {@code ${name}} stands for literal text that is supplied when matching. A match takes time in
 * proportion to the pattern times the text, whatever they hold.
 */
public final class Glob {
  public static final int MAX_LENGTH = 255;

  private static final Pattern PART = Pattern.compile("\\*+|\\$\\{([^{}]+)}|[^*$]+|\\$(?!\\{)");

  private enum Kind {
    LITERAL,
    VARIABLE,
    STAR,
    DOUBLE_STAR
  }

  private record Part(Kind kind, String text) {
    boolean hasNoSlash() {
      return kind == Kind.STAR || (kind == Kind.LITERAL && !text.contains("/"));
    }

    @Override
    public String toString() {
      return switch (kind) {
        case LITERAL -> text;
        case VARIABLE -> "${" + text + "}";
        case STAR -> "*";
        case DOUBLE_STAR -> "**";
      };
    }
  }

  private static final Part ANYTHING = new Part(Kind.DOUBLE_STAR, "");

  /** Supplies the text for {@code ${name}}. An absent or empty one matches nothing. */
  @FunctionalInterface
  public interface Variables {
    Variables NONE = name -> null;

    @Nullable String valueOf(String name);
  }

  private final String source;
  private final List<Part> parts;

  private Glob(String source, List<Part> parts) {
    this.source = source;
    this.parts = parts;
  }

  public static Glob parse(String source) {
    if (source.isEmpty() || source.length() > MAX_LENGTH) {
      throw new IllegalArgumentException("a pattern has 1 to " + MAX_LENGTH + " characters");
    }
    List<Part> parts = new ArrayList<>();
    Matcher next = PART.matcher(source);
    for (int at = 0; at < source.length(); at = next.end()) {
      if (!next.region(at, source.length()).lookingAt()) {
        throw new IllegalArgumentException(Quote.of(source) + " has a ${ with no name or no }");
      }
      if (next.group(1) != null) {
        parts.add(new Part(Kind.VARIABLE, next.group(1)));
      } else if (source.charAt(at) == '*') {
        parts.add(new Part(next.end() - at == 1 ? Kind.STAR : Kind.DOUBLE_STAR, ""));
      } else {
        parts.add(new Part(Kind.LITERAL, next.group()));
      }
    }
    return new Glob(source, List.copyOf(parts));
  }

  /** The pattern that matches this text alone. */
  public static Glob literal(String text) {
    return of(List.of(new Part(Kind.LITERAL, text)));
  }

  /** Parses a pattern for a place where nothing is substituted. */
  public static Glob parsePlain(String source) {
    Glob glob = parse(source);
    if (!glob.variables().isEmpty()) {
      throw new IllegalArgumentException(Quote.of(source) + ": nothing is substituted here");
    }
    return glob;
  }

  public static boolean anyMatches(Collection<Glob> globs, String text) {
    return anyMatches(globs, text, Variables.NONE);
  }

  public static boolean anyMatches(Collection<Glob> globs, String text, Variables variables) {
    for (Glob glob : globs) {
      if (glob.matches(text, variables)) {
        return true;
      }
    }
    return false;
  }

  public boolean matches(String text) {
    return matches(text, Variables.NONE);
  }

  public boolean matches(String text, Variables variables) {
    // The offsets in the text at which the parts so far can end.
    var ends = new BitSet(text.length() + 1);
    ends.set(0);
    for (Part part : parts) {
      switch (part.kind) {
        case LITERAL -> ends = after(part.text, text, ends);
        case VARIABLE -> ends = after(variables.valueOf(part.text), text, ends);
        case DOUBLE_STAR -> ends.set(ends.nextSetBit(0), text.length() + 1);
        case STAR -> extendToSegmentEnds(text, ends);
      }
      if (ends.isEmpty()) {
        return false;
      }
    }
    return ends.get(text.length());
  }

  private static BitSet after(@Nullable String literal, String text, BitSet starts) {
    var ends = new BitSet(text.length() + 1);
    if (literal != null && !literal.isEmpty()) {
      for (int at = starts.nextSetBit(0); at >= 0; at = starts.nextSetBit(at + 1)) {
        if (text.startsWith(literal, at)) {
          ends.set(at + literal.length());
        }
      }
    }
    return ends;
  }

  private static void extendToSegmentEnds(String text, BitSet ends) {
    int at = ends.nextSetBit(0);
    while (at >= 0) {
      int slash = text.indexOf('/', at);
      int end = slash < 0 ? text.length() : slash;
      ends.set(at, end + 1);
      at = ends.nextSetBit(end + 1);
    }
  }

  /** The same with the values in place of the variables, unless one is absent or no plain text. */
  public Optional<Glob> filled(Variables variables) {
    List<Part> filled = new ArrayList<>();
    for (Part part : parts) {
      String value = part.kind == Kind.VARIABLE ? variables.valueOf(part.text) : part.text;
      if (part.kind != Kind.VARIABLE) {
        filled.add(part);
      } else if (value == null || !value.matches("[a-z0-9._/-]+")) {
        return Optional.empty();
      } else {
        filled.add(new Part(Kind.LITERAL, value));
      }
    }
    return Optional.of(of(filled));
  }

  /** The same with {@code **} in place of these variables. */
  public Glob opening(Predicate<String> variables) {
    return of(
        parts.stream()
            .map(part -> part.kind == Kind.VARIABLE && variables.test(part.text) ? ANYTHING : part)
            .toList());
  }

  private static Glob of(List<Part> parts) {
    return new Glob(parts.stream().map(Part::toString).collect(joining()), parts);
  }

  /** Whether it surely matches all that the other does, whatever the variables hold. */
  public boolean covers(Glob other) {
    List<Part> steps = other.steps();
    // As in a match, but over the other's characters, wildcards and variables.
    var ends = new BitSet();
    ends.set(0);
    for (Part step : steps()) {
      var next = new BitSet();
      for (int at = ends.nextSetBit(0); at >= 0; at = ends.nextSetBit(at + 1)) {
        if (step.kind == Kind.STAR || step.kind == Kind.DOUBLE_STAR) {
          next.set(at);
          if (at < steps.size() && (step.kind == Kind.DOUBLE_STAR || steps.get(at).hasNoSlash())) {
            ends.set(at + 1);
          }
        } else if (at < steps.size() && steps.get(at).equals(step)) {
          next.set(at + 1);
        }
      }
      ends = next;
    }
    return ends.get(steps.size());
  }

  private List<Part> steps() {
    return parts.stream()
        .flatMap(
            part ->
                part.kind == Kind.LITERAL
                    ? part.text.chars().mapToObj(c -> new Part(Kind.LITERAL, Character.toString(c)))
                    : Stream.of(part))
        .toList();
  }

  /** Whether some text might match both. A no is certain. */
  public boolean mayOverlap(Glob other) {
    return prefix().startsWith(other.prefix()) || other.prefix().startsWith(prefix());
  }

  /** The text that every match starts with. */
  public String prefix() {
    return parts.stream()
        .takeWhile(part -> part.kind == Kind.LITERAL)
        .map(Part::text)
        .collect(joining());
  }

  /** The names in its {@code ${...}}. */
  public List<String> variables() {
    return parts.stream().filter(part -> part.kind == Kind.VARIABLE).map(Part::text).toList();
  }

  /** A text that matches: {@code filler} in place of every wildcard and variable. */
  public String example(String filler) {
    return parts.stream()
        .map(part -> part.kind == Kind.LITERAL ? part.text : filler)
        .collect(joining());
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Glob glob && source.equals(glob.source);
  }

  @Override
  public int hashCode() {
    return source.hashCode();
  }

  @Override
  public String toString() {
    return source;
  }
}
