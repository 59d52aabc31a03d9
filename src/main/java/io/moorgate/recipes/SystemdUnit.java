package io.moorgate.recipes;

import io.moorgate.text.Address;
import io.moorgate.text.Quote;
import io.moorgate.text.Template;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/**
 * A systemd service that runs {@code serve}.
 *
 * @param javaHome where the launcher is to look for Java, if not on systemd's own path
 */
public record SystemdUnit(
    Path program,
    Optional<Path> javaHome,
    String user,
    Path directory,
    boolean withRegistry,
    Optional<Address> registryListen,
    Optional<ProxyConfig.Tls> tls) {
  public static final String USUAL_DIRECTORY = "/var/lib/moorgate";

  private static final int FIRST_UNPRIVILEGED_PORT = 1024;

  public SystemdUnit {
    if (!user.matches("\\w[\\w.-]{0,30}")) {
      throw new IllegalArgumentException(Quote.of(user) + " is not the name of a system user");
    }
  }

  public String render() {
    Map<String, Object> values = new HashMap<>();
    values.put("program", word(program));
    values.put("javaHome", javaHome.map(home -> word("JAVA_HOME=" + absolute(home))).orElse(""));
    values.put("user", user);
    values.put("directory", word(directory));
    values.put("usualDirectory", absolute(directory).equals(USUAL_DIRECTORY));
    values.put("withRegistry", withRegistry);
    values.put("registryListen", registryListen.map(Address::toString).orElse(""));
    values.put(
        "privilegedPort",
        registryListen.filter(address -> address.port() < FIRST_UNPRIVILEGED_PORT).isPresent());
    values.put("certificate", tls.map(files -> word(Path.of(files.certificate()))).orElse(""));
    values.put("key", tls.map(files -> word(Path.of(files.key()))).orElse(""));
    return Template.render("config/moorgate.service", values);
  }

  private static String absolute(Path path) {
    return path.toAbsolutePath().normalize().toString();
  }

  private static String word(Path path) {
    return word(absolute(path));
  }

  /** Each setting has its own rules for the characters that are refused here. */
  private static String word(String text) {
    if (!Quote.isPrintable(text) || text.matches(".*[\"'\\\\$].*")) {
      throw new IllegalArgumentException(
          Quote.of(text) + " has a quote, a backslash, a $ or a control character in it");
    }
    String escaped = text.replace("%", "%%");
    return text.matches("[\\w/.=+-]+") ? escaped : '"' + escaped + '"';
  }
}
