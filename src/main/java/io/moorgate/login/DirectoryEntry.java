package io.moorgate.login;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.unboundid.ldap.sdk.Entry;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.stream.Stream;
import org.apache.commons.codec.digest.DigestUtils;

/** What an entry says of its account, for when there is no password that the server could judge. */
final class DirectoryEntry {
  /** Of OpenLDAP, Active Directory and 389. Each outlives a rename, and none a new person. */
  private static final List<String> IDS = List.of("entryUUID", "objectGUID", "nsUniqueId");

  static final List<String> ATTRIBUTES =
      Stream.concat(
              IDS.stream(),
              Stream.of(
                  "userAccountControl",
                  "accountExpires",
                  "nsAccountLock",
                  "pwdAccountLockedTime",
                  "pwdEndTime",
                  "shadowExpire",
                  "krbPrincipalExpiration"))
          .toList();

  /** Any other time is a lockout, which a stranger's guesses can cause. */
  private static final String LOCKED_FOR_GOOD = "000001010000Z";

  private static final long ACCOUNT_DISABLED = 2;
  private static final long SECONDS_FROM_1601_TO_1970 = 11_644_473_600L;

  private DirectoryEntry() {}

  static String idOf(Entry entry) {
    return DigestUtils.sha256Hex(
            IDS.stream()
                .map(entry::getAttributeValueBytes)
                .filter(Objects::nonNull)
                .findFirst()
                .orElseGet(() -> entry.getDN().toLowerCase(Locale.ROOT).getBytes(UTF_8)))
        .substring(0, 32);
  }

  static boolean isDisabled(Entry entry, Instant now) {
    long expires = number(entry, "accountExpires");
    long lastDay = number(entry, "shadowExpire");
    return (number(entry, "userAccountControl") & ACCOUNT_DISABLED) != 0
        || (expires > 0 && expires / 10_000_000 - SECONDS_FROM_1601_TO_1970 <= now.getEpochSecond())
        || (lastDay > 0 && lastDay <= Duration.between(Instant.EPOCH, now).toDays())
        || "true".equalsIgnoreCase(entry.getAttributeValue("nsAccountLock"))
        || LOCKED_FOR_GOOD.equals(entry.getAttributeValue("pwdAccountLockedTime"))
        || Stream.of("pwdEndTime", "krbPrincipalExpiration")
            .map(entry::getAttributeValueAsDate)
            .anyMatch(end -> end != null && !now.isBefore(end.toInstant()));
  }

  private static long number(Entry entry, String attribute) {
    return requireNonNullElse(entry.getAttributeValueAsLong(attribute), 0L);
  }
}
