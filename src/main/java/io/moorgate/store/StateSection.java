package io.moorgate.store;

import io.moorgate.config.Config;
import java.util.List;

/**
 * The sections of the state, and where each kind of store keeps them. A section changes as a whole.
 * One with no files exists only in a cluster.
 */
public enum StateSection {
  CONFIG("moorgate", "", Config.FILE),
  USERS("moorgate-users", "", UserFiles.HTPASSWD, UserFiles.ADMIN_PASSWORD),
  SIGNING("moorgate-signing", "signing", "tls.key", "tls.crt", "ca.crt"),
  AUTHORITY("moorgate-ca", "ca", "version", "ca.key", "ca.crt"),
  SERVING("moorgate-serving", "serving", "version", "ca.key", "ca.crt", "tls.key", "tls.crt"),
  TOKENS("moorgate-tokens", "tokens", "version", "tokens.json"),
  LDAP("moorgate-ldap", "ldap", "password"),
  /** In a cluster, each of its files has a Secret of its own. */
  PEOPLE("moorgate-people", "people", PeopleFiles.FILES.toArray(String[]::new)),
  SESSION("moorgate-session", "session", SessionKeyFile.FILE),
  SIGN_IN("moorgate-sign-in", "sign-in", ClientSecret.FILE),
  CREDENTIALS("moorgate-credential-keys", ""),
  /** What the replicas of an installed registry share. Moorgate makes it, and never reads it. */
  REGISTRY("moorgate-registry", ""),
  /** Any number of labelled Secrets, and none of its own. */
  SHARED("", "");

  private final String objectName;
  private final String folder;

  @SuppressWarnings("ImmutableEnumChecker") // List.of is immutable.
  private final List<String> files;

  StateSection(String objectName, String folder, String... files) {
    this.objectName = objectName;
    this.folder = folder;
    this.files = List.of(files);
  }

  /** The name of its ConfigMap or Secret. */
  public String objectName() {
    return objectName;
  }

  /** The name of the one that holds this file. */
  String objectNameFor(String file) {
    return this == PEOPLE ? objectName + "-" + file.replace(".json", "") : objectName;
  }

  /** Whether this is the name of one of its objects. */
  boolean hasObject(String name) {
    return this == PEOPLE
        ? files.stream().map(this::objectNameFor).anyMatch(name::equals)
        : objectName.equals(name);
  }

  /** Its folder in a directory; empty for the top. */
  public String folder() {
    return folder;
  }

  List<String> files() {
    return files;
  }
}
