package io.moorgate.login;

import com.unboundid.ldap.sdk.LDAPException;
import io.moorgate.config.LdapSettings;
import io.moorgate.identity.LoginResult;
import io.moorgate.store.BindPassword;
import io.moorgate.text.Failure;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import org.jboss.logging.Logger;

/**
 * The servers of one directory. Logins stay with the one that last answered, so a server that hangs
 * delays only those that were under way when it began to.
 */
final class LdapDirectory implements AutoCloseable {
  private static final Logger LOG = Logger.getLogger(LdapDirectory.class);

  private final List<LdapServer> servers;
  private final AtomicInteger inUse = new AtomicInteger();

  LdapDirectory(LdapSettings settings, BindPassword password) {
    this.servers =
        settings.servers().stream()
            .map(server -> new LdapServer(settings, server, password))
            .toList();
  }

  @FunctionalInterface
  interface Question<T> {
    T askOf(LdapServer server) throws LDAPException;
  }

  LoginResult login(String typed, Optional<String> password) {
    return ask(server -> server.login(typed, password));
  }

  /**
   * The first answer that a server gives. A no is final: asking on would let a replica that lags
   * accept an old password, and would count one typing error several times towards a lockout.
   *
   * @throws Failure if none answers
   */
  <T> T ask(Question<T> question) {
    List<String> problems = new ArrayList<>();
    int first = inUse.get();
    for (int step = 0; step < servers.size(); step++) {
      int index = (first + step) % servers.size();
      LdapServer server = servers.get(index);
      try {
        T result = question.askOf(server);
        if (step > 0 && inUse.compareAndSet(first, index)) {
          LOG.warnf("directory logins now go to %s: %s", server, String.join("; ", problems));
        }
        return result;
      } catch (LDAPException e) {
        problems.add(server + ": " + e.getResultCode().getName() + ": " + Failure.explain(e));
      }
    }
    throw new Failure(String.join("; ", problems));
  }

  @Override
  public void close() {
    servers.forEach(LdapServer::close);
  }
}
