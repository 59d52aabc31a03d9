package io.moorgate.access;

import static org.assertj.core.api.Assertions.assertThat;

import com.unboundid.ldap.listener.InMemoryDirectoryServer;
import com.unboundid.ldap.listener.InMemoryDirectoryServerConfig;
import com.unboundid.ldap.listener.InMemoryListenerConfig;
import com.unboundid.ldap.sdk.Attribute;
import com.unboundid.ldap.sdk.LDAPException;
import io.moorgate.config.LdapSettings;
import io.moorgate.identity.Credentials;
import io.moorgate.identity.Identity;
import io.moorgate.identity.Login;
import io.moorgate.store.Snapshot;
import io.moorgate.testing.TestClock;
import java.net.InetAddress;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class LdapLoginTest {
  private static final String KIM = "cn=kim,dc=example";
  private static final Login ACCEPTED = new Login.Accepted(new Identity.User("kim"));

  private final TestClock clock = new TestClock();
  @AutoClose private final LdapLogin logins = new LdapLogin(clock);
  @AutoClose private final InMemoryDirectoryServer server;
  private final int port;

  LdapLoginTest() throws LDAPException {
    var setup = new InMemoryDirectoryServerConfig("dc=example");
    setup.setSchema(null);
    setup.setListenerConfigs(
        InMemoryListenerConfig.createLDAPConfig("ldap", InetAddress.getLoopbackAddress(), 0, null));
    server = new InMemoryDirectoryServer(setup);
    server.add("dc=example", new Attribute("dc", "example"));
    add("kim", "Kim", "right");
    server.startListening();
    port = server.getListenPort();
  }

  @Test
  void aLoginIsRememberedForItsOwnNameAndPasswordUntilItsTimeIsUp() throws LDAPException {
    assertThat(login(state("1m"), "kim", "right")).isEqualTo(ACCEPTED);
    server.delete(KIM);
    clock.advance(Duration.ofSeconds(59));

    assertThat(login(state("1m"), "kim", "right")).isEqualTo(ACCEPTED);
    assertThat(login(state("1m"), "kim", "wrong")).isInstanceOf(Login.Refused.class);
    assertThat(login(state("1m"), "lee", "right")).isInstanceOf(Login.Refused.class);
    clock.advance(Duration.ofSeconds(1));
    assertThat(login(state("1m"), "kim", "right")).isInstanceOf(Login.Refused.class);
  }

  @Test
  void changedSettingsForgetEveryLogin() throws LDAPException {
    assertThat(login(state("1m"), "kim", "right")).isEqualTo(ACCEPTED);
    server.delete(KIM);

    assertThat(login(state("2m"), "kim", "right")).isInstanceOf(Login.Refused.class);
  }

  @Test
  void connectionsLastUntilTheLoginsClose() {
    assertThat(login(state("0s"), "kim", "right")).isEqualTo(ACCEPTED);
    server.shutDown(false);
    assertThat(login(state("0s"), "kim", "right")).isEqualTo(ACCEPTED);

    logins.close();
    assertThat(login(state("0s"), "kim", "right")).isInstanceOf(Login.Unavailable.class);
  }

  @Test
  void aLocalUserWinsEvenOverARememberedLogin() {
    Snapshot local = state("1m").withUsers("KIM:{PLAIN}other").snapshot();
    LdapSettings settings = local.config().logins().ldap().orElseThrow();
    assertThat(login(state("1m"), "kim", "right")).isEqualTo(ACCEPTED);
    assertThat(logins.find(state("1m").snapshot(), settings, "kim")).isEqualTo(ACCEPTED);

    assertThat(logins.check(local, settings, new Credentials.Password("kim", "right")).join())
        .isEqualTo(logins.find(local, settings, "kim"))
        .isEqualTo(new Login.Refused("the directory entry has a local user's name"));
  }

  @Test
  void aKelvinSignIsNotSomeoneElsesK() throws LDAPException {
    add("other", "\u212Aim", "right");

    assertThat(login(state("1m"), "other", "right"))
        .isEqualTo(new Login.Refused("the directory entry has no single valid uid"));
  }

  @Test
  void aPasswordHasUpTo1024CharactersAndNoNul() throws LDAPException {
    String longest = "x".repeat(1024);
    add("long", "kim", longest);
    assertThat(login(state("1m"), "long", longest)).isEqualTo(ACCEPTED);

    assertThat(List.of("", "\0", "a\0", longest + "x"))
        .map(password -> login(state("1m"), "kim", password))
        .containsOnly(login(state("1m"), "", "right"))
        .containsOnly(new Login.Refused("the name or the password is empty or malformed"));
  }

  private void add(String typed, String name, String password) throws LDAPException {
    server.add(
        "cn=" + typed + ",dc=example",
        new Attribute("cn", typed),
        new Attribute("uid", name),
        new Attribute("userPassword", password));
  }

  private States state(String cache) {
    return States.of(
        """
        ldap:
          url: ldap://127.0.0.1:%d
          startTls: false
          users: {base: dc=example, filter: "(cn=${user})"}
          timeout: 1m
          cache: %s
        """
            .formatted(port, cache));
  }

  private Login login(States states, String user, String password) {
    Snapshot state = states.snapshot();
    LdapSettings settings = state.config().logins().ldap().orElseThrow();
    return logins.check(state, settings, new Credentials.Password(user, password)).join();
  }
}
