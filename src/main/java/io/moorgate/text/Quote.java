package io.moorgate.text;

import java.util.HexFormat;

/** Puts other people's text into a message so that it cannot end the line or the quotation. */
public final class Quote {
  private static final int MAX_QUOTED = 300;
  private static final int MAX_LINE = 1000;

  private Quote() {}

  /** The text in double quotes, escaped and cut to a readable length. */
  public static String of(String text) {
    return '"' + escape(text, MAX_QUOTED, true) + '"';
  }

  /** The text with nothing in it that could break or disguise a line. */
  public static String line(String text) {
    return escape(text, MAX_LINE, false);
  }

  /** Whether every character of the text shows as itself. */
  public static boolean isPrintable(String text) {
    return text.codePoints().noneMatch(Quote::isInvisible);
  }

  private static String escape(String text, int limit, boolean quoted) {
    var out = new StringBuilder();
    int at = 0;
    while (at < Math.min(text.length(), limit)) {
      int c = text.codePointAt(at);
      at += Character.charCount(c);
      if (isInvisible(c)) {
        for (char half : Character.toChars(c)) {
          out.append("\\u").append(HexFormat.of().toHexDigits(half));
        }
      } else {
        out.append(quoted && (c == '"' || c == '\\') ? "\\" : "").appendCodePoint(c);
      }
    }
    return at < text.length() ? out + "..." : out.toString();
  }

  private static boolean isInvisible(int c) {
    return switch (Character.getType(c)) {
      case Character.CONTROL,
          Character.FORMAT,
          Character.SURROGATE,
          Character.LINE_SEPARATOR,
          Character.PARAGRAPH_SEPARATOR ->
          true;
      default -> false;
    };
  }

  /** The text as one word of a shell command. */
  public static String shell(String text) {
    return text.matches("[\\w./:@=+-]+") ? text : "'" + text.replace("'", "'\\''") + "'";
  }
}
