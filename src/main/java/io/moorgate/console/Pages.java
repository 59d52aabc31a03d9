package io.moorgate.console;

import io.moorgate.config.Config;
import io.moorgate.text.TextFile;
import io.moorgate.web.Reply;
import io.quarkus.qute.Engine;
import io.quarkus.qute.HtmlEscaper;
import io.quarkus.qute.RawString;
import io.quarkus.qute.Variant;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.commons.codec.digest.DigestUtils;

/**
 * Fills in the templates. They are given maps, lists and text, which Qute reads without reflection,
 * and it escapes every value but the style and the script.
 */
final class Pages {
  private static final List<String> TEMPLATES =
      List.of(
          "layout", "command", "pager", "tokens", "login", "cli", "images", "tags", "access",
          "status", "error");
  private static final String POLICY = "Content-Security-Policy";

  private final Engine engine =
      Engine.builder()
          .addDefaults()
          .addResultMapper(new HtmlEscaper(List.of(Variant.TEXT_HTML)))
          .build();
  private final String style = TextFile.resource("console/console.css").text();
  private final String script = TextFile.resource("console/console.js").text();

  /** Hashes, and not 'self': the registry serves everyone's layers from this very host. */
  private final String policy =
      "default-src 'none'; style-src '%s'; script-src '%s'; img-src data:; base-uri 'none'; frame-ancestors 'none'; form-action 'self'"
          .formatted(hashOf(style), hashOf(script));

  Pages() {
    for (String name : TEMPLATES) {
      String text = TextFile.resource("console/" + name + ".html").text();
      engine.putTemplate(name, engine.parse(text, Variant.forContentType(Variant.TEXT_HTML), name));
    }
  }

  private static String hashOf(String text) {
    return "sha256-" + Base64.getEncoder().encodeToString(DigestUtils.sha256(text));
  }

  Reply render(
      int status,
      String template,
      Config config,
      Optional<Visitor> visitor,
      Map<String, ?> values) {
    Map<String, Object> all = new HashMap<>(values);
    all.put("style", new RawString(style));
    all.put("script", new RawString(script));
    all.put("page", template);
    all.put("host", config.host().toString());
    all.put("console", config.console());
    all.put("user", visitor.map(Visitor::name).orElse(""));
    all.put("seesStatus", visitor.filter(known -> known.status(config).isComplete()).isPresent());
    visitor.ifPresent(known -> all.put("csrf", known.ticket().formToken()));
    return new Reply(
        status,
        Map.of(
            "Content-Type",
            "text/html; charset=utf-8",
            POLICY,
            policy,
            "Cache-Control",
            "no-store",
            "X-Content-Type-Options",
            "nosniff",
            "Referrer-Policy",
            "same-origin",
            "Cross-Origin-Opener-Policy",
            "same-origin"),
        engine.getTemplate(template).render(all));
  }

  Reply render(String template, Visit visit, Visitor visitor, Map<String, ?> values) {
    return render(200, template, visit.config(), Optional.of(visitor), values);
  }

  Reply refusal(Refusal refusal, Config config, Optional<Visitor> visitor) {
    return render(
        refusal.status,
        "error",
        config,
        visitor,
        Map.of("title", refusal.title, "explanation", String.valueOf(refusal.getMessage())));
  }

  /** Lets a page's form be answered with a redirect to this origin. */
  Reply allowingFormsTo(String origin, Reply page) {
    return page.with(POLICY, policy + " " + origin);
  }

  static Reply redirect(String location) {
    return new Reply(
        303,
        Map.of("Location", location, "Cache-Control", "no-store", "Referrer-Policy", "no-referrer"),
        "");
  }
}
