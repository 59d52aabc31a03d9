package io.moorgate.catalog;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.moorgate.oci.Form;
import io.moorgate.text.Json;
import io.moorgate.web.Reply;
import java.net.URLEncoder;
import java.util.Collections;
import java.util.List;
import java.util.function.Predicate;

/**
 * The page that a client asks for.
 *
 * @param after the last name of the page before; empty for the first
 */
record CatalogPage(String after, int size) {
  private static final int USUAL_SIZE = 100;
  private static final int MAX_SIZE = 1000;

  static CatalogPage parse(String query) {
    Form form = Form.parse(query);
    String size = form.one("n").filter(text -> !text.isEmpty()).orElse("" + USUAL_SIZE);
    if (!size.matches("\\d{1,18}")) {
      throw new IllegalArgumentException("n must be a number of names");
    }
    return new CatalogPage(
        form.one("last").orElse(""), (int) Math.min(MAX_SIZE, Long.parseLong(size)));
  }

  /**
   * The page of these sorted names. Nothing in it depends on a name that is not shown: it is filled
   * with visible ones, and has a link only if another follows.
   */
  Reply of(List<String> names, Predicate<String> visible) {
    int found = Collections.binarySearch(names, after);
    List<String> shown =
        names.subList(found < 0 ? -found - 1 : found + 1, names.size()).stream()
            .filter(visible)
            .limit(size + 1L)
            .toList();
    List<String> page = shown.subList(0, Math.min(size, shown.size()));
    Reply reply = Reply.json(Json.object().set("repositories", Json.array(page)));
    if (page.isEmpty() || shown.size() == page.size()) {
      return reply;
    }
    String last = URLEncoder.encode(page.get(size - 1), UTF_8);
    return reply.with(
        "Link", "<%s?last=%s&n=%d>; rel=\"next\"".formatted(Catalog.PATH, last, size));
  }
}
