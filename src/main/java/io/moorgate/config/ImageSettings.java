package io.moorgate.config;

import io.moorgate.text.Glob;
import io.moorgate.text.Quote;
import java.util.List;
import java.util.Map;

/**
 * The {@code images} section, which applies in namespaces that opt in.
 *
 * @param rewrite whether Pods' images are pointed at their mirror
 * @param defaultRegistry whether a name without a host means our registry
 * @param allow the only images that may run; none stands for all
 */
public record ImageSettings(boolean rewrite, boolean defaultRegistry, List<Glob> allow, Mode mode) {
  /** With the value {@code true}, opts a namespace in. */
  public static final String LABEL = "moorgate.io/images";

  /** What happens to a Pod with an image that is not allowed. */
  public enum Mode {
    ENFORCE,
    WARN
  }

  static ImageSettings read(YamlValue section) {
    var fields = section.fields("rewrite", "defaultRegistry", "allow", "mode");
    return new ImageSettings(
        fields.get("rewrite").flag(true),
        fields.get("defaultRegistry").flag(false),
        fields.get("allow").listOf(ImageSettings::parseGlob),
        fields.get("mode").choice(Mode.ENFORCE));
  }

  /** Images are matched by their full names, so a pattern has to be written as one. */
  private static Glob parseGlob(String text) {
    Glob glob = Glob.parsePlain(text);
    String first = text.split("/", 2)[0];
    if (!first.contains("**")
        && !(text.contains("/") && first.matches("localhost|[^A-Z]*[.:*][^A-Z]*"))) {
      throw new IllegalArgumentException(
          Quote.of(text)
              + " can match no image: start with a host in lower case, as in docker.io/library/*");
    }
    return glob;
  }

  public static boolean optsIn(Map<String, String> labels) {
    return "true".equals(labels.get(LABEL));
  }
}
