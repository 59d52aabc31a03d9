package io.moorgate.access;

import com.fasterxml.jackson.core.io.JsonStringEncoder;
import java.util.HexFormat;
import java.util.List;

/**
 * A JSON object of strings and lists of strings, written as it is built. It is for audit events,
 * where a tree would cost more than the decision. The text is one line of ASCII, so that no reader
 * takes anything in it for a line end.
 */
public final class FlatJson {
  private final StringBuilder members = new StringBuilder(256).append('{');

  public FlatJson put(String name, String value) {
    name(name);
    string(value);
    return this;
  }

  /** Adds a list of what each item's {@code toString} gives. */
  public FlatJson put(String name, List<?> items) {
    name(name);
    members.append('[');
    for (int i = 0; i < items.size(); i++) {
      members.append(i == 0 ? "" : ",");
      string(items.get(i).toString());
    }
    members.append(']');
    return this;
  }

  private void name(String name) {
    members.append(members.length() == 1 ? "" : ",");
    string(name);
    members.append(':');
  }

  private void string(String text) {
    members.append('"').append(isPlain(text) ? text : escaped(text)).append('"');
  }

  private static boolean isPlain(String text) {
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (c < ' ' || c > '~' || c == '"' || c == '\\') {
        return false;
      }
    }
    return true;
  }

  private static String escaped(String text) {
    var ascii = new StringBuilder();
    for (char c : JsonStringEncoder.getInstance().quoteAsString(text)) {
      ascii.append(c <= '~' ? c : "\\u" + HexFormat.of().withUpperCase().toHexDigits(c));
    }
    return ascii.toString();
  }

  @Override
  public String toString() {
    return members + "}";
  }
}
