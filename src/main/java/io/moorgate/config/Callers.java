package io.moorgate.config;

import io.moorgate.identity.Claims;
import io.moorgate.identity.Identity;
import io.moorgate.policy.Subject;
import io.moorgate.text.Network;
import io.moorgate.text.Quote;
import io.moorgate.text.Spelling;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Reads a caller whom someone imagines, in {@code can-i} or in a test. */
public final class Callers {
  /** No repository's name can hold this one, so nothing is granted to it by name. */
  public static final String SOMEONE = "(someone)";

  private Callers() {}

  /**
   * The identity for a subject. A group stands for a user who is in it.
   *
   * @param groups those that a directory or a provider would give the user
   */
  public static Identity parse(String subject, Claims claims, Set<String> groups) {
    int colon = subject.indexOf(':');
    String kind = colon < 0 ? subject : subject.substring(0, colon + 1);
    String name = subject.substring(colon + 1);
    Identity identity =
        switch (kind) {
          case "anonymous", "anyone" -> new Identity.Anonymous();
          case "authenticated" -> new Identity.User(SOMEONE, groups);
          case "user:" -> new Identity.User(name, groups);
          case "group:" -> memberOf(name, groups);
          case "namespace:" -> new Identity.Namespace(KubernetesNames.namespace(name));
          case "serviceaccount:" -> account(name, claims);
          case "oidc:" -> new Identity.Oidc(name, claims);
          default ->
              throw new IllegalArgumentException(
                  colon < 0
                      ? Spelling.unknown(
                          "subject", subject, List.of("anonymous", "user:" + subject))
                      : Spelling.unknown(
                          "kind of subject", subject.substring(0, colon), Subject.KINDS));
        };
    if (!identity.claims().equals(claims)) {
      throw new IllegalArgumentException("only oidc: and serviceaccount: subjects have claims");
    } else if (!groups.isEmpty() && !(identity instanceof Identity.User)) {
      throw new IllegalArgumentException("only a user is in groups");
    }
    return identity;
  }

  private static Identity memberOf(String group, Set<String> others) {
    Set<String> groups = new HashSet<>(others);
    groups.add(group);
    return new Identity.User(SOMEONE, groups);
  }

  private static Identity account(String name, Claims claims) {
    var account = QualifiedName.parse(name);
    return new Identity.ServiceAccount(account.namespace(), account.name(), claims);
  }

  /** Checks a client's address. */
  public static String address(String text) {
    if (Network.literal(text).isEmpty()) {
      throw new IllegalArgumentException(Quote.of(text) + " is not one address, such as 192.0.2.7");
    }
    return text;
  }
}
