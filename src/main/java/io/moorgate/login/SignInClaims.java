package io.moorgate.login;

import io.moorgate.config.GroupUse;
import io.moorgate.config.SignInSettings;
import io.moorgate.identity.Account;
import io.moorgate.identity.Claims;
import io.moorgate.identity.Identity;
import io.moorgate.identity.LoginResult;
import io.moorgate.identity.Person;
import io.moorgate.policy.Policy;
import io.moorgate.text.Failure;
import io.moorgate.text.Quote;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Locale;
import java.util.Set;

/** Who someone is, by what the provider of {@code signIn} says of them. */
public record SignInClaims(SignInSettings settings, Claims claims) {
  /** Up to this many characters of groups are kept whether or not a rule names them. */
  private static final int FEW_GROUPS = 1024;

  private static final int MAX_GROUPS = 16 << 10;

  /** Whether {@code when} holds. */
  public boolean areAdmitted() {
    return OidcLogin.admit(settings.provider(), claims, Instant.MAX)
        instanceof LoginResult.Accepted;
  }

  /** Whether this stored person is the same human, under whichever name. */
  public boolean areOf(Person person) {
    return person.account().isSameAs(account(Set.of(), true, Instant.EPOCH));
  }

  /**
   * The person as they sign in.
   *
   * @throws Failure with what they and their administrator need to know
   */
  public Person person(Policy policy, Instant now) {
    if (claims.json().path("_claim_names").has(settings.groupsClaim())) {
      throw new Failure(
          "the provider has left out your groups, because there are too many; have it send only those that are assigned to this application");
    }
    Set<String> all = Set.copyOf(claims.texts(settings.groupsClaim()));
    Set<String> kept = lengthOf(all) <= FEW_GROUPS ? all : new GroupUse(policy).thatCount(all);
    if (lengthOf(kept) > MAX_GROUPS) {
      throw new Failure("your groups take more than 16 KiB; have the provider send fewer");
    }
    return new Person(
        name(), account(kept, kept.size() == all.size(), now.truncatedTo(ChronoUnit.SECONDS)));
  }

  private Account account(Set<String> groups, boolean all, Instant now) {
    return new Account.Provider(
        settings.provider().issuer(), claims.text("sub").orElseThrow(), groups, all, now);
  }

  private static int lengthOf(Set<String> groups) {
    return groups.stream().mapToInt(group -> group.length() + 3).sum();
  }

  private String name() {
    String claim = settings.nameClaim();
    String given =
        claims
            .text(claim)
            .orElseThrow(
                () ->
                    new Failure(
                        "the provider sends no claim "
                            + Quote.of(claim)
                            + "; see signIn.nameClaim and signIn.scopes"));
    if (claim.equals("email") && !claims.json().path("email_verified").asBoolean(true)) {
      throw new Failure("the provider has not verified your email address");
    }
    // With a slash, ${user}/** would reach into someone else's repositories. ASCII alone has no
    // letter that another's lower case turns into.
    if (!Identity.User.isValidName(given)
        || !given.matches("[ -~&&[^/]]+")
        || given.indexOf('@') != given.lastIndexOf('@')) {
      throw new Failure(
          Quote.of(given)
              + " cannot be a user's name, which is in ASCII and has no colon or slash; see signIn.nameClaim");
    }
    return given.toLowerCase(Locale.ROOT);
  }
}
