package io.moorgate.login;

import com.unboundid.ldap.listener.InMemoryDirectoryServer;
import com.unboundid.ldap.listener.InMemoryDirectoryServerConfig;
import com.unboundid.ldap.listener.InMemoryListenerConfig;
import com.unboundid.ldap.listener.interceptor.InMemoryOperationInterceptor;
import com.unboundid.ldap.sdk.Attribute;
import com.unboundid.ldap.sdk.Entry;
import com.unboundid.ldap.sdk.LDAPException;
import com.unboundid.ldap.sdk.Modification;
import com.unboundid.ldap.sdk.ModificationType;
import java.net.InetAddress;
import java.util.List;

/** An LDAP server on loopback, whose entries are found by their {@code cn}. */
public final class FakeDirectory implements AutoCloseable {
  private static final String BASE = "dc=example";

  private final InMemoryDirectoryServer server;
  private final int port;

  public FakeDirectory(InMemoryOperationInterceptor... quirks) {
    try {
      var setup = new InMemoryDirectoryServerConfig(BASE);
      setup.setSchema(null);
      List.of(quirks).forEach(setup::addInMemoryOperationInterceptor);
      setup.setListenerConfigs(
          InMemoryListenerConfig.createLDAPConfig(
              "ldap", InetAddress.getLoopbackAddress(), 0, null));
      server = new InMemoryDirectoryServer(setup);
      server.add(BASE, new Attribute("dc", "example"));
      server.startListening();
      port = server.getListenPort();
    } catch (LDAPException e) {
      throw new AssertionError(e);
    }
  }

  /** The section of {@code moorgate.yaml} for it, to which further keys can be appended. */
  public String settings(String nameAttribute) {
    return """
        ldap:
          url: ldap://127.0.0.1:%d
          startTls: false
          users: {base: %s, filter: "(cn=${user})", nameAttribute: %s}
          timeout: 1m
        """
        .formatted(port, BASE, nameAttribute);
  }

  /** Creates or replaces an entry. */
  public void put(String cn, String uid, String password, String... groups) {
    var entry = new Entry(dnOf(cn));
    entry.addAttribute("objectClass", "account");
    entry.addAttribute("cn", cn);
    entry.addAttribute("uid", uid);
    entry.addAttribute("userPassword", password);
    for (String group : groups) {
      entry.addAttribute("memberOf", dnOf(group));
    }
    delete(cn);
    add(entry);
  }

  /** Creates an entry with these attributes, each written {@code name: value}. */
  void add(String cn, String... attributes) {
    var entry = new Entry(dnOf(cn), new Attribute("cn", cn));
    for (String attribute : attributes) {
      String[] pair = attribute.split(": ", 2);
      entry.addAttribute(pair[0], pair[1]);
    }
    add(entry);
  }

  private void add(Entry entry) {
    try {
      server.add(entry);
    } catch (LDAPException e) {
      throw new AssertionError(e);
    }
  }

  /** Changes one attribute of an entry, which stays the same entry. */
  public void set(String cn, String attribute, String value) {
    try {
      server.modify(dnOf(cn), new Modification(ModificationType.REPLACE, attribute, value));
    } catch (LDAPException e) {
      throw new AssertionError(e);
    }
  }

  void delete(String cn) {
    try {
      if (server.entryExists(dnOf(cn))) {
        server.delete(dnOf(cn));
      }
    } catch (LDAPException e) {
      throw new AssertionError(e);
    }
  }

  private static String dnOf(String cn) {
    return "cn=" + cn + "," + BASE;
  }

  /** The server has a thread for each, which it names after both ends. */
  long connections() {
    return Thread.getAllStackTraces().keySet().stream()
        .filter(thread -> thread.getName().matches("LDAPListener client .*:" + port))
        .count();
  }

  /** Keeps the connections that it has, and takes no more. */
  void stopListening() {
    server.shutDown(false);
  }

  @Override
  public void close() {
    server.shutDown(true);
  }
}
