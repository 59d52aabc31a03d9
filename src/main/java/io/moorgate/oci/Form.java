package io.moorgate.oci;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URLDecoder;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** A query string or a form body. */
public final class Form {
  private static final int MAX_FIELDS = Scope.MAX_PER_REQUEST + 24;

  private final Map<String, List<String>> fields;

  private Form(Map<String, List<String>> fields) {
    this.fields = fields;
  }

  /** Parses {@code name=value&...}. The complaint never repeats a value, which may be secret. */
  public static Form parse(String encoded) {
    String[] pairs = encoded.split("&", MAX_FIELDS + 1);
    if (pairs.length > MAX_FIELDS) {
      throw new IllegalArgumentException("more than " + MAX_FIELDS + " parameters");
    }
    Map<String, List<String>> fields = new HashMap<>();
    for (String pair : pairs) {
      int equals = pair.indexOf('=');
      String name = decode(equals < 0 ? pair : pair.substring(0, equals));
      String value = equals < 0 ? "" : decode(pair.substring(equals + 1));
      fields.computeIfAbsent(name, key -> new ArrayList<>()).add(value);
    }
    return new Form(fields);
  }

  private static String decode(String text) {
    // URLDecoder takes a sign or a foreign digit there, where Go drops the whole parameter.
    for (int at = text.indexOf('%'); at >= 0; at = text.indexOf('%', at + 1)) {
      if (at + 2 >= text.length()
          || !HexFormat.isHexDigit(text.charAt(at + 1))
          || !HexFormat.isHexDigit(text.charAt(at + 2))) {
        throw new IllegalArgumentException(
            "a parameter has a % that is not followed by two hex digits");
      }
    }
    return URLDecoder.decode(text, UTF_8);
  }

  public List<String> all(String name) {
    return fields.getOrDefault(name, List.of());
  }

  /** The value of a parameter that may be repeated only with the same value. */
  public Optional<String> one(String name) {
    List<String> values = all(name);
    if (values.size() > 1 && Set.copyOf(values).size() > 1) {
      throw new IllegalArgumentException("the parameter " + name + " has more than one value");
    }
    return values.isEmpty() ? Optional.empty() : Optional.of(values.get(0));
  }
}
