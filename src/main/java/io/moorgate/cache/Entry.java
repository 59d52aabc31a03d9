package io.moorgate.cache;

import java.time.Instant;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What a name stands for.
 *
 * @param checked when the upstream last said so
 */
public record Entry(Digest digest, long size, String mediaType, Instant checked) {
  private static final Pattern LINE = Pattern.compile("(\\S+) (\\d{1,18}) (\\S+) (\\d{1,18})\n");

  /** Empty for a line that a crash has cut short. */
  static Optional<Entry> parse(String text) {
    Matcher line = LINE.matcher(text);
    return line.matches()
        ? Digest.parse(line.group(1))
            .map(
                digest ->
                    new Entry(
                        digest,
                        Long.parseLong(line.group(2)),
                        line.group(3),
                        Instant.ofEpochMilli(Long.parseLong(line.group(4)))))
        : Optional.empty();
  }

  String line() {
    return digest + " " + size + " " + mediaType + " " + checked.toEpochMilli() + "\n";
  }

  public Entry checkedAt(Instant time) {
    return new Entry(digest, size, mediaType, time);
  }
}
