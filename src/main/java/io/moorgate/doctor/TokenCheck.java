package io.moorgate.doctor;

import io.moorgate.identity.Credentials;
import io.moorgate.identity.Identity;
import io.moorgate.identity.NamespaceCredential;
import io.moorgate.oci.Repository;
import io.moorgate.registry.Challenge;
import io.moorgate.registry.RegistryLogin;
import io.moorgate.store.Snapshot;
import java.time.Clock;
import java.util.Optional;

/** The link "token": the login, which yields the {@code Authorization} header of the pull. */
record TokenCheck(RegistryProbe probe, Snapshot state, Optional<Credentials.Password> login) {
  Finding<Optional<String>> obtain(Challenge challenge, Repository repository, Clock clock) {
    RegistryLogin.Result result = probe.logIn(challenge, repository);
    if (result instanceof RegistryLogin.Refused refused) {
      return refusal(state.config().realm(), refused.error().status());
    }
    return result instanceof RegistryLogin.Token token ? verify(token, clock) : atRegistry();
  }

  private Finding<Optional<String>> verify(RegistryLogin.Token token, Clock clock) {
    if (state.tokens().orElseThrow().verify(token.value(), clock.instant()).isEmpty()) {
      return new Finding.Broken<>(
          "the realm's token does not verify with this state's key, issuer and service",
          "point `url` at the Moorgate that serves this state, and compare the clocks");
    }
    return new Finding.Sound<>(Optional.of(token.header()), "issued to " + caller());
  }

  /** Under a Basic challenge there is no token, and each request carries the password. */
  private Finding<Optional<String>> atRegistry() {
    if (login.isEmpty()) {
      return new Finding.Skipped<>(Optional.empty(), "Basic has none, and there is no login");
    }
    Optional<String> basic = login.map(Credentials.Password::header);
    int status = probe.root(basic).status();
    return status == 200
        ? new Finding.Sound<>(basic, "Basic has none; /v2/ accepts " + caller())
        : refusal("/v2/", status);
  }

  private Finding<Optional<String>> refusal(String where, int status) {
    return status == 401
        ? new Finding.Broken<>(
            where + " refuses " + caller(),
            "check the password, and that Moorgate answers there; its audit log has the reason")
        : new Finding.Broken<>(
            where + " grants no access: " + RegistryProbe.describe(status),
            "route it to a ready replica that serves this state, and read that one's log");
  }

  private String caller() {
    return login
        .map(
            known ->
                NamespaceCredential.parse(known.password())
                    .map(credential -> "namespace:" + credential.namespace())
                    .orElse(
                        known.user().equals(Identity.ServiceAccount.USER)
                            ? "the ServiceAccount"
                            : "user:" + known.user()))
        .orElse("anonymous");
  }
}
