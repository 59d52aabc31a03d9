package io.moorgate.mirror;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.moorgate.oci.Form;
import io.moorgate.text.Json;
import io.moorgate.web.Reply;
import java.net.URLEncoder;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/** The part of a tag list that a client asks for, with {@code n} and {@code last}. */
record TagPage(int most, String after) {
  static TagPage parse(Form query) {
    Optional<String> most = query.one("n");
    if (most.filter(text -> !text.matches("\\d{1,9}")).isPresent()) {
      throw new IllegalArgumentException("n is not a number of tags");
    }
    return new TagPage(
        most.map(Integer::parseInt).orElse(Integer.MAX_VALUE), query.one("last").orElse(""));
  }

  /** A later page comes from the list that the first one did. */
  Duration freshFor() {
    return after.isEmpty() ? Duration.ZERO : Duration.ofMinutes(1);
  }

  /** The page of this sorted list, for a repository as its clients know it. */
  Reply of(Document list, String repository) {
    List<String> rest =
        Json.strings(Json.parse(list.bytes())).stream()
            .filter(tag -> tag.compareTo(after) > 0)
            .toList();
    List<String> page = rest.subList(0, Math.min(most, rest.size()));
    Reply reply = Reply.json(Json.object().put("name", repository).set("tags", Json.array(page)));
    return page.isEmpty() || page.size() == rest.size()
        ? reply
        : reply.with(
            "Link",
            "</v2/%s/tags/list?n=%d&last=%s>; rel=\"next\""
                .formatted(repository, most, URLEncoder.encode(page.get(most - 1), UTF_8)));
  }
}
