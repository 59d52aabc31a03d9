package io.moorgate.config;

import io.moorgate.identity.Identity;
import io.moorgate.oci.Action;
import io.moorgate.oci.Host;
import io.moorgate.policy.Decision;
import io.moorgate.policy.NamespaceRules;
import io.moorgate.policy.Policy;
import io.moorgate.text.Fault;
import io.moorgate.text.InvalidFile;
import io.moorgate.text.Network;
import io.moorgate.text.TextFile;
import java.net.URI;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The contents of {@code moorgate.yaml}.
 *
 * @param host the registry, as it is written in image names
 * @param url where clients reach {@code /token}, with no slash at the end
 * @param corsOrigins those whose pages may use the realm and the registry, as browsers spell them
 */
public record Config(
    Host host,
    URI url,
    TokenSettings token,
    Policy policy,
    List<Expectation> tests,
    Challenge challenge,
    PullSecretSettings pullSecrets,
    TlsSettings tls,
    LoginSettings logins,
    TrustedProxies trustedProxies,
    AuditDestination auditLog,
    Mirrors mirrors,
    ImageSettings images,
    Catalog catalog,
    RegistrySettings registry,
    boolean console,
    List<String> corsOrigins) {

  public static final String FILE = "moorgate.yaml";

  /** Those at the top of the file. */
  public static final List<String> KEYS =
      List.of(
          "host",
          "url",
          "token",
          "groups",
          "rules",
          "tests",
          "gate",
          "pullSecrets",
          "tls",
          "oidc",
          "serviceAccounts",
          "ldap",
          "trustedProxies",
          "auditLog",
          "mirrors",
          "images",
          "catalog",
          "registry",
          "console",
          "signIn",
          "cors");

  /** What the catalog gives a caller who has no right to it: nothing, or what they may pull. */
  public enum Catalog {
    RESTRICTED,
    FILTERED
  }

  /** How the gate asks for credentials. */
  public enum Challenge {
    BEARER,
    BASIC
  }

  /**
   * Parses the file. Rules that grant what a test forbids are a fault. Those that only fail a
   * {@code can} are not, so that nothing holds up taking access away.
   *
   * @throws InvalidFile with every fault
   */
  public static Config parse(TextFile file) {
    Config config = parseUntested(file);
    if (config.tests.stream().anyMatch(test -> !test.can() && test.failure(config).isPresent())) {
      throw new InvalidFile(config.failedTests());
    }
    return config;
  }

  /** The same for a file that is about to be deployed, in which every test must hold. */
  public static Config parseStrictly(TextFile file) {
    Config config = parseUntested(file);
    InvalidFile.throwIfAny(config.failedTests());
    return config;
  }

  /** The same for a file that is only looked at. */
  public static Config parseUntested(TextFile file) {
    return YamlValue.read(file, Config::read);
  }

  public List<Fault> failedTests() {
    return tests.stream()
        .flatMap(test -> test.failure(this).stream())
        .limit(Fault.MAX_PER_FILE)
        .toList();
  }

  /** Asks the policy, unless no rule could grant it. */
  public Decision decide(Identity caller, String address, Action action, String name) {
    return isOutOfReach(action, name)
        ? new Decision(false, "a mirror can only be pulled from")
        : policy.decide(caller, address, action, name);
  }

  /** Whether nobody may do this, whatever the rules say. */
  public boolean isOutOfReach(Action action, String name) {
    return action != Action.PULL && mirrors.serving(name).isPresent();
  }

  private static Config read(YamlValue root) {
    var fields = root.fields(KEYS.toArray(String[]::new));
    Host host = fields.get("host").required().as(Host::parse).orElse(Host.parse("invalid"));
    var token = TokenSettings.read(fields.get("token"), host);
    var logins = LoginSettings.read(fields, host, token.service());
    return new Config(
        host,
        fields.get("url").as(Config::parseUrl).orElse(URI.create("https://" + host)),
        token,
        PolicyReader.read(fields.get("groups"), fields.get("rules"), token.service(), logins),
        Expectation.readAll(fields.get("tests"), logins),
        fields.get("gate").fields("challenge").get("challenge").choice(Challenge.BEARER),
        PullSecretSettings.read(fields.get("pullSecrets")),
        TlsSettings.read(fields.get("tls")),
        logins,
        new TrustedProxies(fields.get("trustedProxies").listOf(Network::parse)),
        fields.get("auditLog").as(AuditDestination::parse).orElse(AuditDestination.STANDARD_OUTPUT),
        Mirrors.read(fields.get("mirrors"), host),
        ImageSettings.read(fields.get("images")),
        fields.get("catalog").choice(Catalog.RESTRICTED),
        RegistrySettings.read(fields.get("registry")),
        fields.get("console").flag(false),
        fields
            .get("cors")
            .fields("origins")
            .get("origins")
            .listOf(text -> parseOrigin(text).toString()));
  }

  /** Parses an HTTP or HTTPS address with nothing in it that a header or a config could misread. */
  public static URI parseUrl(String text) {
    Matcher parts = Pattern.compile("(?i)(https?)://([^/]+)((?:/[\\w.~%-]+)*+)/?").matcher(text);
    if (!parts.matches() || text.contains("@")) {
      // It is not repeated, because it may hold a password.
      throw new IllegalArgumentException(
          "expected an address such as https://registry.example.com, with no login or query");
    }
    return URI.create(
        parts.group(1).toLowerCase(Locale.ROOT)
            + "://"
            + Host.parse(parts.group(2))
            + parts.group(3));
  }

  /** Parses an address with no path, and leaves out a port that goes without saying. */
  static URI parseOrigin(String text) {
    URI url = parseUrl(text);
    if (!url.getRawPath().isEmpty()) {
      throw new IllegalArgumentException("expected a scheme and a host, with no path");
    }
    return originOf(url);
  }

  private static URI originOf(URI url) {
    String usualPort = url.getScheme().equals("https") ? ":443$" : ":80$";
    return URI.create(url.getScheme() + "://" + url.getRawAuthority().replaceFirst(usualPort, ""));
  }

  public boolean filtersCatalog() {
    return catalog == Catalog.FILTERED;
  }

  /** Whether anything is served under {@code /ui/}. Signing in takes pages too. */
  public boolean hasPages() {
    return console || logins.signIn().isPresent();
  }

  /** Where browsers find those pages. */
  public URI consoleUrl() {
    return originOf(url).resolve("/ui/");
  }

  /** The address of the token realm. */
  public String realm() {
    return url + "/token";
  }

  /** A warning, if namespaces get a credential that the rules let pull nothing. */
  public Optional<String> whyNoPodCanPull() {
    return pullSecrets.credential() && !new NamespaceRules(policy).letAnyPull()
        ? Optional.of(
            "no rule lets a namespace pull, so no Pod can; add to `rules`: "
                + NamespaceRules.EXAMPLE)
        : Optional.empty();
  }
}
