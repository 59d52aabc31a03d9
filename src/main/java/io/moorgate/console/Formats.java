package io.moorgate.console;

import io.moorgate.identity.AccessToken;
import io.moorgate.text.Quote;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/** Values as the pages show them. */
record Formats(Instant now) {
  /** A time in words, with the exact one beside it. */
  Map<String, String> time(Instant time) {
    return Map.of("exact", time.toString(), "words", words(time));
  }

  /** The same, or false. */
  Object time(Optional<Instant> time) {
    return time.<Object>map(this::time).orElse(false);
  }

  private String words(Instant time) {
    Duration distance = Duration.between(now, time).abs();
    if (distance.toMinutes() == 0) {
      return time.isAfter(now) ? "in a moment" : "just now";
    } else if (distance.toDays() > 99) {
      return time.toString().replaceFirst("T.*", "");
    }
    long minutes = distance.plusSeconds(30).toMinutes();
    String amount =
        minutes < 60
            ? count(minutes, "minute")
            : minutes < 48 * 60
                ? count((minutes + 30) / 60, "hour")
                : count((minutes + 720) / 1440, "day");
    return time.isAfter(now) ? "in " + amount : amount + " ago";
  }

  static String count(long number, String noun) {
    String plural =
        noun.endsWith("y") && !noun.equals("day") ? noun.replaceFirst("y$", "ies") : noun + "s";
    return String.format(Locale.ROOT, "%,d %s", number, number == 1 ? noun : plural);
  }

  /** A message of ours, as a sentence. */
  static String sentence(String message) {
    return message.substring(0, 1).toUpperCase(Locale.ROOT)
        + message.substring(1)
        + (message.endsWith(".") ? "" : ".");
  }

  static List<String> texts(Collection<?> values) {
    return values.stream().map(Object::toString).map(Quote::line).sorted().toList();
  }

  Map<String, Object> token(AccessToken token) {
    return Map.of(
        "name", token.name(),
        "owner", token.user(),
        "actions", texts(token.limits().actions()),
        "repositories", texts(token.limits().repositories()),
        "from", texts(token.limits().from()),
        "expires", time(token.expires()),
        "expired", !now.isBefore(token.expires()),
        "used", time(token.lastUsed()));
  }
}
