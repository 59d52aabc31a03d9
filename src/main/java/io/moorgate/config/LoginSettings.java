package io.moorgate.config;

import io.moorgate.identity.Identity;
import io.moorgate.oci.Host;
import java.util.Map;
import java.util.Optional;

/**
 * The sections on identities from outside: {@code oidc}, {@code serviceAccounts}, {@code ldap} and
 * {@code signIn}.
 *
 * @param accountAudience what a ServiceAccount's token must have been requested for
 * @param clientAccount the ServiceAccount that {@code moorgate image} uses, as {@code
 *     NAMESPACE/NAME}
 */
public record LoginSettings(
    Map<String, OidcProvider> providers,
    String accountAudience,
    Optional<String> clientAccount,
    boolean accountsPullAsNamespace,
    Optional<LdapSettings> ldap,
    Optional<SignInSettings> signIn) {

  /** The audience of the tokens that kubelets get, with which an account can only pull. */
  public String pullAudience() {
    return "pull." + accountAudience;
  }

  /** Whether a login can bring groups that the config does not list. */
  public boolean bringGroups() {
    return ldap.isPresent() || signIn.isPresent();
  }

  /** Whether the caller's provider, if they have one, lets them log in. */
  boolean admits(Identity caller) {
    return !(caller instanceof Identity.Oidc oidc)
        || Optional.ofNullable(providers.get(oidc.provider()))
            .filter(provider -> provider.admits(oidc))
            .isPresent();
  }

  static LoginSettings read(YamlValue.Fields root, Host host, String service) {
    var accounts = root.get("serviceAccounts").fields("audience", "client", "pullAsNamespace");
    YamlValue ldap = root.get("ldap");
    YamlValue signIn = root.get("signIn");
    return new LoginSettings(
        OidcProvider.readAll(root.get("oidc"), service),
        accounts.get("audience").text().orElse(host.toString()),
        accounts.get("client").as(KubernetesNames::qualified),
        accounts.get("pullAsNamespace").flag(false),
        ldap.isEmpty() ? Optional.empty() : Optional.of(LdapSettings.read(ldap)),
        signIn.isEmpty() ? Optional.empty() : Optional.of(SignInSettings.read(signIn, service)));
  }
}
