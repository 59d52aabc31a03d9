package io.moorgate.console;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URLEncoder;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Predicate;
import java.util.regex.Pattern;

/** The search and the page that a list's address names. */
record Search(String text, int page) {
  private static final int MAX_LENGTH = 255;

  static Search of(Visit visit) {
    String text = visit.field("q").strip();
    String page = visit.field("page");
    return new Search(
        text.substring(0, Math.min(text.length(), MAX_LENGTH)),
        page.matches("[1-9]\\d{0,5}") ? Integer.parseInt(page) : 1);
  }

  /** Matches what holds every word, in any case. */
  Predicate<String> matcher() {
    List<String> words =
        Pattern.compile("\\s+").splitAsStream(text.toLowerCase(Locale.ROOT)).toList();
    return name -> words.stream().allMatch(name.toLowerCase(Locale.ROOT)::contains);
  }

  <T> List<T> pageOf(List<T> found, int size) {
    return found.stream().skip((long) (within(found, size) - 1) * size).limit(size).toList();
  }

  /** What the template {@code pager} needs. */
  Map<String, Object> pager(List<?> found, int size) {
    int shown = within(found, size);
    int pages = pages(found, size);
    return Map.of(
        "number",
        shown,
        "pages",
        pages,
        "previous",
        shown > 1 ? link(shown - 1) : "",
        "next",
        shown < pages ? link(shown + 1) : "");
  }

  private int within(List<?> found, int size) {
    return Math.min(page, pages(found, size));
  }

  private static int pages(List<?> found, int size) {
    return Math.max(1, (found.size() + size - 1) / size);
  }

  private String link(int number) {
    return "?"
        + (text.isEmpty() ? "" : "q=" + URLEncoder.encode(text, UTF_8) + "&")
        + "page="
        + number;
  }
}
