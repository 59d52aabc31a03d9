package io.moorgate.install;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.moorgate.config.Config;
import io.moorgate.config.QualifiedName;
import io.moorgate.oci.Host;
import io.moorgate.text.Json;
import io.moorgate.text.Template;
import io.moorgate.text.TextFile;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * The config of an installation that is given none. It lets every user do everything, so it comes
 * with a guard that keeps it from replacing a stricter one.
 */
public final class DefaultConfig {
  /** The name of the guard's objects. */
  public static final String GUARD = "moorgate-keep-config";

  private static final String HEADING =
      "# Written by moorgate install. To keep rules in a file of your own, give it --config FILE.\n";

  private static final String CONSOLE = "console: true\ncatalog: filtered\n";

  // The API server matches these two as well, so they keep to the syntax of RE2.
  private static final String ANY_DEFAULT =
      "^# Written by moorgate install.*\\nhost:.*\\n(url:.*\\n)?(trustedProxies:.*\\n)?"
          + "(console:.*\\ncatalog:.*\\n)?((pullSecrets|serviceAccounts):.*\\n)?$";
  private static final Pattern STRICTER = Pattern.compile("\\b(rules|allow)\\W*:");

  private DefaultConfig() {}

  /**
   * Its text.
   *
   * @param credential whether namespaces get a credential, and not only the shared logins
   * @param console whether it has the console and the filtered catalog
   */
  public static TextFile of(
      Host host,
      Optional<URI> url,
      List<String> trustedProxies,
      String namespace,
      boolean credential,
      boolean console) {
    return new TextFile(
        Config.FILE,
        HEADING
            + ("host: " + Template.yaml(host.toString()) + "\n")
            + url.map(given -> "url: " + given + "\n").orElse("")
            + (trustedProxies.isEmpty()
                ? ""
                : "trustedProxies: " + Json.array(trustedProxies) + "\n")
            + (console ? CONSOLE : "")
            + (credential
                ? "serviceAccounts: {client: "
                    + new QualifiedName(namespace, "moorgate-client")
                    + "}\n"
                : "pullSecrets: {credential: false}\n"));
  }

  /**
   * Whether this config has {@code rules} or {@code images.allow}, which the default would lift.
   */
  public static boolean wouldLoosen(TextFile config) {
    return STRICTER.matcher(config.text()).find();
  }

  /**
   * Whether the default may have the console: only where that opens nothing.
   *
   * @param installed the config in the cluster, if there is one
   */
  static boolean mayHaveConsole(Optional<String> installed) {
    return installed.map(text -> text.contains("\n" + CONSOLE)).orElse(true);
  }

  /** An installation with a config of its own has it too: the next one may forget that file. */
  static List<ObjectNode> guard(String namespace, boolean mutatingPolicies) {
    return ManifestTemplates.load(
        "keep-config.yaml",
        Map.of(
            "namespace", namespace,
            "mutatingPolicies", mutatingPolicies,
            "anyDefault", ANY_DEFAULT,
            "stricter", STRICTER.pattern()));
  }
}
