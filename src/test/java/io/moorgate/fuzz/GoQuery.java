package io.moorgate.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;

/** A query as Go's {@code url.ParseQuery} reads it, and so as Distribution does. */
final class GoQuery {
  private GoQuery() {}

  /** A parameter's values. A pair with a broken escape is dropped. */
  static List<String> values(String query, String name) {
    List<String> values = new ArrayList<>();
    for (String pair : query.split("&", -1)) {
      String[] parts = pair.split("=", 2);
      if (unescape(parts[0]).equals(Optional.of(name))) {
        unescape(parts.length == 1 ? "" : parts[1]).ifPresent(values::add);
      }
    }
    return values;
  }

  private static Optional<String> unescape(String text) {
    var out = new ByteArrayOutputStream();
    ByteBuffer in = UTF_8.encode(text);
    while (in.hasRemaining()) {
      int next = in.get();
      if (next == '%') {
        int high = in.hasRemaining() ? in.get() : 0;
        int low = in.hasRemaining() ? in.get() : 0;
        if (!HexFormat.isHexDigit(high) || !HexFormat.isHexDigit(low)) {
          return Optional.empty();
        }
        out.write(HexFormat.fromHexDigit(high) * 16 + HexFormat.fromHexDigit(low));
      } else {
        out.write(next == '+' ? ' ' : next);
      }
    }
    return Optional.of(out.toString(UTF_8));
  }
}
