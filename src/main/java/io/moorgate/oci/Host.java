package io.moorgate.oci;

import io.moorgate.text.Quote;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.Locale;
import java.util.OptionalInt;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A registry's host as it stands in an image name: in lower case, with its port if it has one. */
public record Host(String name, OptionalInt port) {
  private static final String LABEL = "[a-z0-9](?:[a-z0-9-]{0,61}[a-z0-9])?";
  private static final Pattern FORM =
      Pattern.compile(
          "(" + LABEL + "(?:\\." + LABEL + ")*|\\[[0-9a-f:]{2,39}])(?::([1-9]\\d{0,4}))?",
          Pattern.CASE_INSENSITIVE);
  private static final int MAX_LENGTH = 259;

  public static Host parse(String text) {
    // The case is lowered last: by Unicode's rules the Kelvin sign would become a k.
    Matcher parts = FORM.matcher(text);
    if (text.length() <= MAX_LENGTH && parts.matches() && fitsUrl(parts.group(1))) {
      OptionalInt port =
          parts.group(2) == null
              ? OptionalInt.empty()
              : OptionalInt.of(Integer.parseInt(parts.group(2)));
      if (port.orElse(0) <= 0xFFFF) {
        return new Host(parts.group(1).toLowerCase(Locale.ROOT), port);
      }
    }
    throw new IllegalArgumentException(
        Quote.of(text) + " is not a host such as registry.example.com or localhost:5000");
  }

  /** The pattern lets through more between brackets than IPv6 does. */
  private static boolean fitsUrl(String name) {
    try {
      return new URI("//" + name).getAuthority() != null;
    } catch (URISyntaxException e) {
      return false;
    }
  }

  public boolean isLoopback() {
    return name.equals("localhost") || name.equals("[::1]") || name.matches("127(\\.\\d+){3}");
  }

  @Override
  public String toString() {
    return port.isPresent() ? name + ":" + port.getAsInt() : name;
  }
}
