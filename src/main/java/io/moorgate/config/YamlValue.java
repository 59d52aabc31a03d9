package io.moorgate.config;

import io.moorgate.text.Durations;
import io.moorgate.text.Failure;
import io.moorgate.text.Fault;
import io.moorgate.text.InvalidFile;
import io.moorgate.text.Quote;
import io.moorgate.text.Spelling;
import io.moorgate.text.TextFile;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.yaml.snakeyaml.nodes.MappingNode;
import org.yaml.snakeyaml.nodes.Node;
import org.yaml.snakeyaml.nodes.NodeTuple;
import org.yaml.snakeyaml.nodes.ScalarNode;
import org.yaml.snakeyaml.nodes.SequenceNode;
import org.yaml.snakeyaml.nodes.Tag;

/**
 * A place in a YAML file, which may hold nothing. Reading it as the wrong thing records a fault and
 * carries on, so that one pass finds them all. Scalars stay text: a user called {@code no} or
 * {@code 007} is just that.
 */
public final class YamlValue {
  private static final int MAX_VALUES = 500_000;
  private static final int MAX_CHARACTERS = 2 * TextFile.MAX_BYTES;

  /** What all the values of one file share. An alias counts as often as it is read. */
  private static final class Reading {
    final String file;
    final Set<Fault> faults = new LinkedHashSet<>();
    int values;
    int characters;

    Reading(String file) {
      this.file = file;
    }
  }

  /** The way to a value, such as {@code rules[2].when}. It is spelled out only for a message. */
  private record Trail(@Nullable Trail parent, String step, boolean isIndex) {
    static final Trail ROOT = new Trail(null, "", false);

    @Override
    public String toString() {
      String start = parent == null ? "" : parent.toString();
      return isIndex
          ? start + "[" + step + "]"
          : (start.isEmpty() ? "" : start + ".") + Quote.line(step);
    }
  }

  private final Reading reading;
  private final Trail trail;
  private final int line;
  private final @Nullable Node node;

  private YamlValue(Reading reading, Trail trail, int line, @Nullable Node node) {
    this.reading = reading;
    this.trail = trail;
    this.line = line;
    this.node = node;
    if (++reading.values > MAX_VALUES) {
      throw tooMany(MAX_VALUES + " values");
    }
  }

  private InvalidFile tooMany(String what) {
    return new InvalidFile(reading.file, line, "more than " + what + ", with aliases written out");
  }

  /**
   * Reads a file with {@code reader}.
   *
   * @throws InvalidFile with every fault
   */
  public static <T> T read(TextFile file, Function<YamlValue, T> reader) {
    var reading = new Reading(file.name());
    T result = reader.apply(new YamlValue(reading, Trail.ROOT, 1, YamlSyntax.parse(file)));
    InvalidFile.throwIfAny(
        reading.faults.stream().sorted(Comparator.comparingInt(Fault::line)).toList());
    return result;
  }

  /** Whether the key is written, even with nothing after it. */
  boolean isWritten() {
    return node != null;
  }

  public boolean isEmpty() {
    return node == null || node.getTag().equals(Tag.NULL);
  }

  boolean isEmptyList() {
    return node instanceof SequenceNode list && list.getValue().isEmpty();
  }

  boolean isList() {
    return node instanceof SequenceNode;
  }

  /** Whether it is a scalar with no quotes around it. */
  boolean isPlain() {
    return node instanceof ScalarNode scalar && scalar.isPlain();
  }

  public boolean isMapping() {
    return node instanceof MappingNode;
  }

  /** For example {@code rules[2] (moorgate.yaml:14)}. */
  public String origin() {
    return origin(trail.toString());
  }

  /** The same under a name of the user's. */
  String origin(String name) {
    return name + " (" + reading.file + ":" + line + ")";
  }

  public void fault(String cause) {
    if (reading.faults.size() < Fault.MAX_PER_FILE) {
      reading.faults.add(place().apply(cause));
    }
  }

  /** Makes a fault here, and holds on to nothing of the file. */
  Function<String, Fault> place() {
    String file = reading.file;
    int at = line;
    String way = trail.toString();
    return cause -> new Fault(file, at, way.isEmpty() ? cause : way + ": " + cause);
  }

  /** This value, with a fault if there is nothing in it. */
  public YamlValue required() {
    if (isEmpty() || (node instanceof SequenceNode list && list.getValue().isEmpty())) {
      fault(isWritten() ? "cannot be empty" : "is required");
    }
    return this;
  }

  /** The scalar, exactly as it is written. */
  public Optional<String> verbatim() {
    if (isEmpty()) {
      return Optional.empty();
    }
    if (!(node instanceof ScalarNode scalar)) {
      fault("expected one value, not a " + (node instanceof MappingNode ? "mapping" : "list"));
      return Optional.empty();
    }
    reading.characters += scalar.getValue().length();
    if (reading.characters > MAX_CHARACTERS) {
      throw tooMany(MAX_CHARACTERS + " characters");
    }
    return Optional.of(scalar.getValue());
  }

  /** The stripped scalar, by a parser that refuses with an {@link IllegalArgumentException}. */
  <T> Optional<T> as(Function<String, T> parser) {
    Optional<String> text = verbatim().map(String::strip);
    try {
      return text.map(parser);
    } catch (IllegalArgumentException | Failure e) {
      fault(Failure.explain(e));
      return Optional.empty();
    }
  }

  public Optional<String> text() {
    return as(Function.identity());
  }

  boolean flag(boolean otherwise) {
    return as(text ->
            switch (text.toLowerCase(Locale.ROOT)) {
              case "true", "yes", "on" -> true;
              case "false", "no", "off" -> false;
              default ->
                  throw new IllegalArgumentException(Quote.of(text) + " is neither true nor false");
            })
        .orElse(otherwise);
  }

  <E extends Enum<E>> E choice(E otherwise) {
    Map<String, E> choices = new LinkedHashMap<>();
    for (E choice : otherwise.getDeclaringClass().getEnumConstants()) {
      choices.put(choice.name().toLowerCase(Locale.ROOT), choice);
    }
    return as(text ->
            Optional.ofNullable(choices.get(text.toLowerCase(Locale.ROOT)))
                .orElseThrow(
                    () ->
                        new IllegalArgumentException(
                            Spelling.unknown("value", text, choices.keySet()))))
        .orElse(otherwise);
  }

  Duration duration(Duration otherwise, Duration min, Duration max) {
    return as(text -> Durations.parse(text, min, max)).orElse(otherwise);
  }

  /** The items of a list. A single scalar counts as a list of one. */
  public List<YamlValue> items() {
    if (isEmpty()) {
      return List.of();
    }
    if (node instanceof ScalarNode scalar) {
      if (scalar.isPlain() && scalar.getValue().contains(",")) {
        fault("write a list as [a, b], or put one value with a comma in quotes");
        return List.of();
      }
      return List.of(this);
    }
    if (!(node instanceof SequenceNode list)) {
      fault("expected a list, not a mapping");
      return List.of();
    }
    List<YamlValue> items = new ArrayList<>();
    for (Node item : list.getValue()) {
      var place = new Trail(trail, Integer.toString(items.size()), true);
      items.add(new YamlValue(reading, place, lineOf(item), item));
    }
    return items;
  }

  <T> List<T> listOf(Function<String, T> parser) {
    return items().stream().flatMap(item -> item.required().as(parser).stream()).toList();
  }

  /** The entries of a mapping whose keys the user chooses. */
  public Map<String, YamlValue> entries() {
    return entries(0);
  }

  private Map<String, YamlValue> entries(int merges) {
    if (merges > YamlSyntax.MAX_DEPTH) {
      throw new InvalidFile(
          reading.file, line, "merge keys nest deeper than " + YamlSyntax.MAX_DEPTH);
    }
    Map<String, YamlValue> entries = new LinkedHashMap<>();
    if (!(node instanceof MappingNode mapping)) {
      if (!isEmpty()) {
        fault("expected a mapping of the form `key: value`");
      }
      return entries;
    }
    List<YamlValue> merged = new ArrayList<>();
    for (NodeTuple entry : mapping.getValue()) {
      Node keyNode = entry.getKeyNode();
      if (!(keyNode instanceof ScalarNode key)) {
        new YamlValue(reading, trail, lineOf(keyNode), keyNode).fault("a key must be plain text");
        continue;
      }
      var value = child(key.getValue(), lineOf(key), entry.getValueNode());
      if (key.getTag().equals(Tag.MERGE)) {
        merged.addAll(value.node instanceof SequenceNode ? value.items() : List.of(value));
      } else if (entries.putIfAbsent(key.getValue(), value) != null) {
        value.fault("is written twice");
      }
    }
    merged.forEach(source -> source.entries(merges + 1).forEach(entries::putIfAbsent));
    return entries;
  }

  /** The fields of a mapping that may have these keys and no others. */
  public Fields fields(String... known) {
    Map<String, YamlValue> entries = entries();
    List<String> keys = List.of(known);
    entries.forEach(
        (key, value) -> {
          if (!keys.contains(key)) {
            new YamlValue(reading, trail, value.line, value.node)
                .fault(Spelling.unknown("key", key, keys));
          }
        });
    return key -> entries.computeIfAbsent(key, absent -> child(key, line, null));
  }

  /** A mapping's values by key. */
  @FunctionalInterface
  public interface Fields {
    YamlValue get(String key);
  }

  private YamlValue child(String key, int at, @Nullable Node value) {
    return new YamlValue(reading, new Trail(trail, key, false), at, value);
  }

  private static int lineOf(Node node) {
    return node.getStartMark().getLine() + 1;
  }
}
