package io.moorgate.mirror;

import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The bytes from {@code start} up to, but without, {@code end}. */
record ByteRange(long start, long end) {
  private static final Pattern ONE = Pattern.compile("(?i)bytes=(\\d{1,18})?-(\\d{1,18})?");

  /**
   * The range that a {@code Range} header asks for, which has no length if it lies past the end.
   * Empty where the whole is sent instead: for several ranges, or for a malformed one.
   */
  static Optional<ByteRange> parse(String header, long size) {
    Matcher parts = ONE.matcher(header);
    if (!parts.matches() || (parts.group(1) == null && parts.group(2) == null)) {
      return Optional.empty();
    }
    if (parts.group(1) == null) {
      return Optional.of(new ByteRange(Math.max(0, size - Long.parseLong(parts.group(2))), size));
    }
    long start = Long.parseLong(parts.group(1));
    long last = parts.group(2) == null ? Long.MAX_VALUE - 1 : Long.parseLong(parts.group(2));
    return last < start
        ? Optional.empty()
        : Optional.of(new ByteRange(Math.min(start, size), Math.min(last + 1, size)));
  }

  long length() {
    return end - start;
  }

  int atMost(int bytes) {
    return (int) Math.min(length(), bytes);
  }

  ByteRange after(int bytes) {
    return new ByteRange(start + bytes, end);
  }
}
