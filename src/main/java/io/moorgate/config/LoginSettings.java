package io.moorgate.config;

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
    Optional<LdapSettings> ldap,
    Optional<SignInSettings> signIn) {

  static LoginSettings read(YamlValue.Fields root, Host host, String service) {
    var accounts = root.get("serviceAccounts").fields("audience", "client");
    YamlValue ldap = root.get("ldap");
    YamlValue signIn = root.get("signIn");
    return new LoginSettings(
        OidcProvider.readAll(root.get("oidc"), service),
        accounts.get("audience").text().orElse(host.toString()),
        accounts.get("client").as(KubernetesNames::qualified),
        ldap.isEmpty() ? Optional.empty() : Optional.of(LdapSettings.read(ldap)),
        signIn.isEmpty() ? Optional.empty() : Optional.of(SignInSettings.read(signIn, service)));
  }
}
