package io.moorgate.identity;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.moorgate.oci.Action;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class AccessTokenTest {
  private static final Instant END = Instant.parse("2030-01-01T00:00:00Z");
  private static final AccessTokenLimits PULL =
      new AccessTokenLimits(Set.of(Action.PULL), List.of());

  private final AccessToken token = named("ci");

  @Test
  void aTokenIsItsUserWithinItsLimitsUntilTheInstantItExpires() {
    assertThat(token.login("alice", users("alice"), END.minusNanos(1)))
        .isEqualTo(
            new LoginResult.Accepted(new Identity.User("alice"), END, PULL, Optional.of("ci")));
    assertThat(token.login("alice", users("alice"), END))
        .isEqualTo(LoginResult.Refused.openly("the access token ci expired at " + END));
  }

  @Test
  void aTokenServesNoOtherUserAndNoneWhoIsGone() {
    assertThat(token.login("bob", users("alice", "bob"), Instant.EPOCH))
        .isInstanceOf(LoginResult.Refused.class);
    assertThat(token.login("alice", users("bob"), Instant.EPOCH))
        .isInstanceOf(LoginResult.Refused.class);
  }

  @Test
  void aSecretIsNewEachTimeAndKnownByItsForm() {
    String secret = AccessToken.newSecret();

    assertThat(secret).matches(AccessToken::isSecret).isNotEqualTo(AccessToken.newSecret());
    assertThat(List.of("mgt_", secret + "a", " " + secret)).noneMatch(AccessToken::isSecret);
  }

  /** The digest is from sha256sum. If it changes, an upgrade revokes every token. */
  @Test
  void aSecretHasTheSameDigestInEveryRelease() {
    assertThat(AccessToken.digestOf("abc"))
        .isEqualTo("ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "-a", "a b", "a\n"})
  void aNameThatIsNotOneWordIsRefused(String name) {
    assertThatIllegalArgumentException().isThrownBy(() -> named(name));
  }

  private static AccessToken named(String name) {
    return new AccessToken(name, "alice", "digest", Instant.EPOCH, END, PULL);
  }

  private static Users users(String... names) {
    PasswordHash hash = PasswordHash.parse("{PLAIN}password");
    return new Users(Stream.of(names).map(name -> new Htpasswd.Entry(name, hash, "f", 1)).toList());
  }
}
