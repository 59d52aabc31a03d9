package io.moorgate.login;

import static java.util.stream.Collectors.toSet;

import com.unboundid.ldap.sdk.BindResult;
import com.unboundid.ldap.sdk.Filter;
import com.unboundid.ldap.sdk.LDAPConnectionPool;
import com.unboundid.ldap.sdk.LDAPException;
import com.unboundid.ldap.sdk.ResultCode;
import com.unboundid.ldap.sdk.SearchRequest;
import com.unboundid.ldap.sdk.SearchResultEntry;
import com.unboundid.ldap.sdk.SearchScope;
import com.unboundid.ldap.sdk.SimpleBindRequest;
import com.unboundid.ldap.sdk.controls.PasswordExpiredControl;
import com.unboundid.ldap.sdk.experimental.DraftBeheraLDAPPasswordPolicy10RequestControl;
import com.unboundid.ldap.sdk.experimental.DraftBeheraLDAPPasswordPolicy10ResponseControl;
import io.moorgate.config.LdapSettings;
import io.moorgate.identity.Account;
import io.moorgate.identity.Identity;
import io.moorgate.identity.LoginResult;
import io.moorgate.oci.Host;
import io.moorgate.store.BindPassword;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** One server of a directory: search, then bind. Its methods block. */
final class LdapServer implements AutoCloseable {
  /** Set by an administrator who has chosen a password that the user is to replace. */
  private static final String PASSWORD_RESET = "pwdReset";

  private static final String MUST_CHANGE = "the password must be changed first";

  /** The ohm, Kelvin and angstrom signs, which lower case turns into someone else's letters. */
  private static final Pattern SIGNS = Pattern.compile("[\\u2126\\u212A\\u212B]");

  /** Servers tell a wrong password, and a locked or expired account, in these ways. */
  private static final Set<ResultCode> REFUSALS =
      Set.of(
          ResultCode.INVALID_CREDENTIALS,
          ResultCode.INAPPROPRIATE_AUTHENTICATION,
          ResultCode.CONSTRAINT_VIOLATION,
          ResultCode.UNWILLING_TO_PERFORM);

  private final Host host;
  private final LdapSettings.Search users;
  private final LDAPConnectionPool searches;
  private final LDAPConnectionPool binds;
  private final LdapGroups groups;

  LdapServer(LdapSettings settings, LdapSettings.Server server, BindPassword password) {
    this.host = server.host();
    this.users = settings.users();
    this.searches = LdapConnections.open(settings, server, settings.bindDn(), password.text());
    this.binds = LdapConnections.open(settings, server, "", "");
    this.groups = new LdapGroups(settings, searches);
  }

  /** Finds a user and, if a password is given, checks it. */
  LoginResult login(String typed, Optional<String> password) throws LDAPException {
    return admit(
        typed,
        entry ->
            password.isPresent()
                ? objectionToBind(entry.getDN(), password.get())
                : Optional.empty());
  }

  /** Finds a user again, who must still have the same entry, and an account that is open. */
  LoginResult loginAgain(Account.Directory account, Instant now) throws LDAPException {
    return admit(
        account.login(),
        entry -> {
          if (!DirectoryEntry.idOf(entry).equals(account.id())) {
            return Optional.of("the name has passed to another directory entry");
          }
          return DirectoryEntry.isDisabled(entry, now)
              ? Optional.of("the directory account is disabled or has expired")
              : Optional.empty();
        });
  }

  Optional<Account.Directory> accountOf(String typed) throws LDAPException {
    List<SearchResultEntry> found = find(typed);
    return found.size() == 1
        ? Optional.of(new Account.Directory(typed, DirectoryEntry.idOf(found.get(0))))
        : Optional.empty();
  }

  /** Whether any entry has this name, or is found by it. */
  boolean knows(String name) throws LDAPException {
    Filter either =
        Filter.or(users.filterFor(name, ""), Filter.equals(users.nameAttribute(), name));
    return searches
            .search(users.base(), SearchScope.SUB, either, SearchRequest.NO_ATTRIBUTES)
            .getEntryCount()
        > 0;
  }

  @FunctionalInterface
  private interface Objection {
    Optional<String> to(SearchResultEntry entry) throws LDAPException;
  }

  private LoginResult admit(String typed, Objection check) throws LDAPException {
    List<SearchResultEntry> found = find(typed);
    if (found.size() != 1) {
      return new LoginResult.Refused(
          found.isEmpty() ? "unknown user" : "the name matches several directory entries");
    }
    SearchResultEntry entry = found.get(0);
    if (ActiveDirectory.isUnwantedMachine(entry, users.filter())) {
      return new LoginResult.Refused("the directory entry is a computer, service or trust account");
    }
    Optional<String> objection = check.to(entry);
    if (objection.isPresent()) {
      return new LoginResult.Refused(objection.get());
    }
    if (entry.hasAttributeValue(PASSWORD_RESET, "TRUE")) {
      return new LoginResult.Refused(MUST_CHANGE);
    }
    Optional<String> name = nameOf(entry);
    return name.isEmpty()
        ? new LoginResult.Refused(
            "the directory entry has no single valid " + users.nameAttribute())
        : new LoginResult.Accepted(new Identity.User(name.get(), groups.of(entry)));
  }

  private List<SearchResultEntry> find(String typed) throws LDAPException {
    Stream<String> attributes =
        Stream.of(
            users.nameAttribute(),
            PASSWORD_RESET,
            LdapGroups.MEMBER_OF,
            ActiveDirectory.ACCOUNT_TYPE,
            ActiveDirectory.SID,
            ActiveDirectory.PRIMARY_GROUP);
    return searches
        .search(
            users.base(),
            SearchScope.SUB,
            users.filterFor(typed, ""),
            Stream.concat(attributes, DirectoryEntry.ATTRIBUTES.stream()).toArray(String[]::new))
        .getSearchEntries();
  }

  /** A server lets a user bind who may do nothing but change the password, and says so if asked. */
  private Optional<String> objectionToBind(String dn, String password) throws LDAPException {
    BindResult result;
    try {
      result =
          binds.bind(
              new SimpleBindRequest(
                  dn, password, new DraftBeheraLDAPPasswordPolicy10RequestControl()));
    } catch (LDAPException e) {
      if (REFUSALS.contains(e.getResultCode())) {
        return Optional.of("the directory refuses the password");
      }
      throw e;
    }
    if (!result.getResultCode().equals(ResultCode.SUCCESS)) {
      throw new LDAPException(result);
    }
    var policy = DraftBeheraLDAPPasswordPolicy10ResponseControl.get(result);
    boolean restricted =
        (policy != null && policy.getErrorType() != null)
            || PasswordExpiredControl.get(result) != null;
    return restricted ? Optional.of(MUST_CHANGE) : Optional.empty();
  }

  /** The directory matches loosely, so the name is the entry's and not the one that was typed. */
  private Optional<String> nameOf(SearchResultEntry entry) {
    List<String> values = LdapSearch.valuesOf(entry, users.nameAttribute());
    Set<String> names = values.stream().map(n -> n.toLowerCase(Locale.ROOT)).collect(toSet());
    return names.size() == 1 && values.stream().noneMatch(SIGNS.asPredicate())
        ? names.stream().filter(Identity.User::isValidName).findFirst()
        : Optional.empty();
  }

  @Override
  public void close() {
    searches.close();
    binds.close();
  }

  @Override
  public String toString() {
    return host.toString();
  }
}
