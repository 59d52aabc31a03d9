package io.moorgate.identity;

import static java.util.stream.Collectors.joining;

import io.moorgate.text.Failure;
import io.moorgate.text.Fault;
import io.moorgate.text.InvalidFile;
import io.moorgate.text.Quote;
import io.moorgate.text.TextFile;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** An htpasswd file. It can be edited while it has faults, since that is how they are mended. */
public final class Htpasswd {
  /** A user, and where the file defines them. */
  public record Entry(String user, PasswordHash hash, String file, int line) {}

  private record Line(String user, @Nullable String hash) {
    /** Takes a line apart; comments and blank lines give nothing. */
    static Optional<Line> parse(String raw) {
      String text = unquote(raw.strip());
      if (text.isEmpty() || text.startsWith("#")) {
        return Optional.empty();
      }
      String[] fields = text.split(":", 3);
      String hash = fields.length < 2 ? null : fields[1].strip();
      // A Compose file doubles each dollar sign.
      if (hash != null && hash.startsWith("$$")) {
        hash = hash.replace("$$", "$");
      }
      return Optional.of(new Line(fields[0].strip(), hash));
    }

    /** The echo of cmd.exe keeps its quotes. */
    private static String unquote(String text) {
      boolean quoted =
          text.length() > 1
              && "\"'".indexOf(text.charAt(0)) >= 0
              && text.endsWith(text.substring(0, 1));
      return quoted ? text.substring(1, text.length() - 1).strip() : text;
    }
  }

  private final TextFile file;

  public Htpasswd(TextFile file) {
    this.file = file;
  }

  /**
   * The users, in the file's order.
   *
   * @throws InvalidFile with every fault
   */
  public List<Entry> entries() {
    Map<String, Entry> entries = new LinkedHashMap<>();
    List<Fault> faults = new ArrayList<>();
    Iterator<String> lines = lines().iterator();
    for (int i = 1; lines.hasNext() && faults.size() < Fault.MAX_PER_FILE; i++) {
      int number = i;
      try {
        Line.parse(lines.next()).ifPresent(line -> add(entry(line, number), entries));
      } catch (IllegalArgumentException e) {
        faults.add(new Fault(file.name(), number, Failure.explain(e)));
      }
    }
    InvalidFile.throwIfAny(faults);
    return List.copyOf(entries.values());
  }

  private Entry entry(Line line, int number) {
    if (line.hash == null) {
      // The line may be a password that was pasted here, so it is not repeated.
      throw new IllegalArgumentException("expected USER:HASH, but the line has no colon");
    }
    String user = new Identity.User(line.user).name();
    try {
      return new Entry(user, PasswordHash.parse(line.hash), file.name(), number);
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(
          "user %s has %s; run `moorgate user passwd %s`"
              .formatted(Quote.of(user), e.getMessage(), Quote.shell(user)));
    }
  }

  private static void add(Entry entry, Map<String, Entry> entries) {
    Entry first = entries.putIfAbsent(entry.user, entry);
    if (first != null && !first.hash.equals(entry.hash)) {
      throw new IllegalArgumentException(
          "user %s is also on line %d; Apache takes the first and Distribution the last, so keep one"
              .formatted(Quote.of(entry.user), first.line));
    }
  }

  public boolean has(String user) {
    return lines().anyMatch(line -> defines(line, user));
  }

  /** Sets these users' hashes: in place, with any third field, or else on new lines at the end. */
  public Htpasswd with(Map<String, PasswordHash> hashes) {
    Map<String, PasswordHash> left = new LinkedHashMap<>(hashes);
    List<String> edited = new ArrayList<>();
    for (String line : lines().toList()) {
      String user = userOf(line);
      PasswordHash hash = left.remove(user);
      if (hash != null) {
        String[] fields = Line.unquote(line.strip()).split(":", 3);
        edited.add(user + ":" + hash.text() + (fields.length == 3 ? ":" + fields[2] : ""));
      } else if (!hashes.containsKey(user)) {
        edited.add(line);
      }
    }
    left.forEach((user, hash) -> edited.add(user + ":" + hash.text()));
    return withLines(edited.stream());
  }

  public Htpasswd without(String user) {
    return withLines(lines().filter(line -> !defines(line, user)));
  }

  public String text() {
    return join(lines());
  }

  private Stream<String> lines() {
    return file.text().lines();
  }

  private Htpasswd withLines(Stream<String> lines) {
    return new Htpasswd(new TextFile(file.name(), join(lines)));
  }

  private static String join(Stream<String> lines) {
    return lines.map(line -> line + "\n").collect(joining());
  }

  private static boolean defines(String line, String user) {
    return Line.parse(line).filter(parsed -> parsed.user.equals(user)).isPresent();
  }

  private static String userOf(String line) {
    return Line.parse(line).map(Line::user).orElse("");
  }
}
