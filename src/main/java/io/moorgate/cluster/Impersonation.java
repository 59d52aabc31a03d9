package io.moorgate.cluster;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.fabric8.kubernetes.client.http.BasicBuilder;
import io.fabric8.kubernetes.client.http.HttpRequest;
import io.fabric8.kubernetes.client.http.Interceptor;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Sends a kubeconfig's {@code as} fields. fabric8's own knows no UID, and escapes no key. */
final class Impersonation implements Interceptor {
  private final List<Map.Entry<String, String>> headers = new ArrayList<>();

  Impersonation(KubeconfigEntry user) {
    for (String field : List.of("as-uid", "as-groups", "as-user-extra")) {
      if (user.has(field) && !user.has("as")) {
        throw user.refusal(field, "it needs a user in `as`");
      }
    }
    user.text("as").ifPresent(name -> add(user, "as", "User", name));
    user.text("as-uid").ifPresent(uid -> add(user, "as-uid", "Uid", uid));
    user.texts("as-groups").forEach(group -> add(user, "as-groups", "Group", group));
    KubeconfigEntry extra = user.child("as-user-extra");
    extra
        .fields()
        .forEachEntry(
            (key, values) ->
                extra.texts(key).forEach(value -> add(extra, key, "Extra-" + escape(key), value)));
  }

  private void add(KubeconfigEntry entry, String field, String header, String value) {
    // A header of spaces arrives empty, and the API server then takes the caller for who they are.
    if ((field.equals("as") && value.isBlank())
        || value.chars().anyMatch(Character::isISOControl)) {
      throw entry.refusal(field, "it is blank or holds a control character");
    }
    headers.add(Map.entry("Impersonate-" + header, byteForByte(value.strip())));
  }

  /** Netty writes one byte for each character, and the API server reads UTF-8. */
  private static String byteForByte(String text) {
    return new String(text.getBytes(UTF_8), ISO_8859_1);
  }

  private static String escape(String key) {
    var escaped = new StringBuilder();
    byteForByte(key)
        .chars()
        .mapToObj(Character::toString)
        .forEach(
            c ->
                escaped.append(
                    c.matches("[\\w!#$&'*+.^`|~-]") ? c : "%%%02X".formatted(c.codePointAt(0))));
    return escaped.toString();
  }

  @Override
  public void before(BasicBuilder builder, HttpRequest request, RequestTags tags) {
    headers.forEach(header -> builder.header(header.getKey(), header.getValue()));
  }
}
