package io.moorgate.identity;

import io.moorgate.text.Quote;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import org.apache.commons.codec.digest.DigestUtils;

/**
 * What is stored of an access token. The token is random enough for a plain digest to hide it.
 *
 * @param digest SHA-256, in hex
 * @param lastUsed to within an hour
 */
public record AccessToken(
    String name,
    String user,
    String digest,
    Instant created,
    Instant expires,
    AccessTokenLimits limits,
    Optional<Instant> lastUsed) {

  private static final String PREFIX = "mgt_";
  private static final int RANDOM_LENGTH = 40;
  private static final Pattern FORM =
      Pattern.compile(PREFIX + "[A-Za-z0-9]{" + RANDOM_LENGTH + "}");

  public AccessToken {
    if (!name.matches("[A-Za-z0-9][\\w.@-]{0,62}")) {
      throw new IllegalArgumentException(
          Quote.of(name) + " is not a token's name: up to 63 letters, digits and . _ @ -");
    }
  }

  public AccessToken(
      String name,
      String user,
      String digest,
      Instant created,
      Instant expires,
      AccessTokenLimits limits) {
    this(name, user, digest, created, expires, limits, Optional.empty());
  }

  public AccessToken usedAt(Instant time) {
    return new AccessToken(name, user, digest, created, expires, limits, Optional.of(time));
  }

  public static String newSecret() {
    return PREFIX + Randomness.text(RANDOM_LENGTH);
  }

  public static boolean isSecret(String password) {
    return FORM.matcher(password).matches();
  }

  public static String digestOf(String secret) {
    return DigestUtils.sha256Hex(secret);
  }

  /** The login of someone who holds this token and says that they are {@code claimed}. */
  public LoginResult login(String claimed, Users users, Instant now) {
    if (!user.equals(claimed) || users.find(user).isEmpty()) {
      return new LoginResult.Refused("the access token " + name + " is not that of such a user");
    }
    return narrow(new LoginResult.Accepted(new Identity.User(user)), now);
  }

  /** What is left of its user's own login for someone who holds this token. */
  public LoginResult narrow(LoginResult own, Instant now) {
    if (!now.isBefore(expires)) {
      return LoginResult.Refused.openly("the access token " + name + " expired at " + expires);
    }
    return own instanceof LoginResult.Accepted accepted
        ? new LoginResult.Accepted(
            accepted.identity(),
            Collections.min(List.of(expires, accepted.expires())),
            limits,
            Optional.of(name))
        : own;
  }
}
