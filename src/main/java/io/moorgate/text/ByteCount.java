package io.moorgate.text;

import java.util.Locale;

/** Sizes for people to read, in the decimal units that Docker prints. */
public final class ByteCount {
  private ByteCount() {}

  public static String readable(long bytes) {
    int power = Math.min(4, (Long.toString(bytes).length() - 1) / 3);
    return power == 0
        ? bytes + " B"
        : String.format(
            Locale.ROOT, "%.1f %cB", bytes / Math.pow(1000, power), "kMGT".charAt(power - 1));
  }
}
