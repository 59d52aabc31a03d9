package io.moorgate.config;

import io.moorgate.identity.Identity;
import io.moorgate.identity.NamespaceCredential;
import io.moorgate.identity.ProviderKeys;
import io.moorgate.keys.Pem;
import io.moorgate.oci.Host;
import io.moorgate.policy.Condition;
import io.moorgate.text.TextFile;
import java.net.URI;
import java.net.URISyntaxException;
import java.security.cert.X509Certificate;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * One entry of the {@code oidc} section.
 *
 * @param keys given in place of discovery
 */
public record OidcProvider(
    String name,
    String issuer,
    String audience,
    Optional<Condition> when,
    Optional<ProviderKeys> keys,
    Discovery discovery) {

  private static final Set<String> RESERVED =
      Set.of(NamespaceCredential.USER, Identity.ServiceAccount.USER);

  /**
   * Where the provider's keys are found.
   *
   * @param roots the CAs to trust there; none stands for the system's
   */
  public record Discovery(String issuer, URI document, List<X509Certificate> roots) {}

  static Map<String, OidcProvider> readAll(YamlValue section, String service) {
    Map<String, OidcProvider> providers = new HashMap<>();
    section.entries().forEach((name, value) -> providers.put(name, read(name, value, service)));
    return Map.copyOf(providers);
  }

  private static OidcProvider read(String name, YamlValue value, String service) {
    if (!name.matches("[A-Za-z0-9][\\w.-]{0,62}") || RESERVED.contains(name)) {
      value.fault(
          "a provider's name is up to 63 letters, digits and . _ -, and not namespace or serviceaccount");
    }
    var fields = value.fields("issuer", "audience", "when", "keys", "discovery", "ca", "caFile");
    return read(name, fields, "audience", service);
  }

  /** The provider of {@code signIn}, whose tokens are for its client. */
  static OidcProvider forSignIn(YamlValue.Fields fields, String service) {
    return read("signIn", fields, "clientId", service);
  }

  private static OidcProvider read(
      String name, YamlValue.Fields fields, String audienceKey, String service) {
    String issuer = fields.get("issuer").required().as(OidcProvider::notBlank).orElse("");
    YamlValue keys = fields.get("keys");
    Optional<ProviderKeys> given =
        keys.isWritten()
            ? Optional.of(
                new ProviderKeys(
                    keys.required().listOf(OidcProvider::parseKeys).stream()
                        .flatMap(List::stream)
                        .toList()))
            : Optional.empty();
    Optional<URI> document = fields.get("discovery").as(OidcProvider::secureUrl);
    if (given.isEmpty() && document.isEmpty()) {
      document =
          fields
              .get("issuer")
              .as(
                  text ->
                      secureUrl(text.replaceFirst("/$", "") + "/.well-known/openid-configuration"));
    }
    return new OidcProvider(
        name,
        issuer,
        fields.get(audienceKey).required().as(OidcProvider::notBlank).orElse(""),
        PolicyReader.condition(fields.get("when"), text -> Condition.atLogin(text, service)),
        given,
        new Discovery(issuer, document.orElse(URI.create("")), TrustedRoots.read(fields)));
  }

  public boolean admits(Identity.Oidc caller) {
    return when.isEmpty() || when.get().holds(caller);
  }

  static String notBlank(String text) {
    if (text.isEmpty()) {
      throw new IllegalArgumentException("cannot be empty");
    }
    return text;
  }

  private static List<ProviderKeys.Key> parseKeys(String text) {
    return text.startsWith("{")
        ? ProviderKeys.parse(text).keys()
        : Pem.publicKeys(new TextFile("the text", text)).stream()
            .map(key -> new ProviderKeys.Key(Optional.empty(), key))
            .toList();
  }

  /** Parses an address that keys may be fetched from. */
  public static URI secureUrl(String text) {
    try {
      var url = new URI(text);
      if (url.getHost() != null
          && url.getUserInfo() == null
          && ("https".equals(url.getScheme())
              || ("http".equals(url.getScheme()) && Host.parse(url.getHost()).isLoopback()))) {
        return url;
      }
    } catch (URISyntaxException e) {
      // Its message repeats the address, which may hold a password.
    }
    throw new IllegalArgumentException(
        "keys are fetched only from an https:// address with no login in it");
  }
}
