package io.moorgate.login;

import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;

import com.github.benmanes.caffeine.cache.Cache;
import com.tngtech.archunit.core.domain.JavaField;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import io.moorgate.access.CachesChangeNoAnswerTest;
import io.moorgate.identity.Credentials;
import io.moorgate.identity.Htpasswd;
import io.moorgate.identity.PasswordCheck;
import io.moorgate.identity.PasswordHash;
import io.moorgate.identity.Users;
import io.moorgate.keys.RegistryTokens;
import io.moorgate.keys.TokenVerifier;
import io.moorgate.testing.Doors;
import io.moorgate.testing.TestClock;
import java.lang.reflect.Field;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** {@link RemoteLoginCheckTest} overfills the cache of what back ends have said. */
class CachesAreBoundedTest {
  private final TestClock clock = new TestClock();
  private final RegistryTokens tokens = new Doors("").state().tokens().orElseThrow();

  /** A new cache belongs here, and in {@link CachesChangeNoAnswerTest}. */
  @Test
  void everyCacheOnThePathOfARequestHasAMaximum() throws ReflectiveOperationException {
    List<JavaField> fields =
        new ClassFileImporter()
                .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
                .importPackages(
                    Stream.of("access gate identity keys login oci policy realm web".split(" "))
                        .map(name -> "io.moorgate." + name)
                        .toList())
                .stream()
                .flatMap(type -> type.getFields().stream())
                .filter(field -> field.getRawType().isAssignableTo(Cache.class))
                .toList();
    Map<Class<?>, Object> owners =
        Map.of(
            PasswordCheck.class, new PasswordCheck(Runnable::run),
            RegistryTokens.class, tokens,
            TokenVerifier.class, TokenVerifier.trusting(List.of(), "issuer", "service"),
            RemoteLoginCheck.class, new RemoteLoginCheck("back end", clock),
            OidcLogin.class, new OidcLogin(clock));

    assertThat(fields.stream().map(field -> field.getOwner().reflect()).collect(toSet()))
        .isEqualTo(owners.keySet());
    for (JavaField found : fields) {
      Field field = found.reflect();
      field.setAccessible(true);
      var cache = (Cache<?, ?>) field.get(owners.get(field.getDeclaringClass()));
      assertThat(cache.policy().eviction()).as(found.getFullName()).isPresent();
    }
  }

  @Test
  void atMostFiftyThousandPasswordsAreRemembered() {
    PasswordHash hash = PasswordHash.parse("{PLAIN}right");
    var users =
        new Users(
            IntStream.range(0, 50_100)
                .mapToObj(line -> new Htpasswd.Entry("user" + line, hash, "htpasswd", line))
                .toList());
    var hashes = new AtomicInteger();
    var check =
        new PasswordCheck(
            task -> {
              hashes.incrementAndGet();
              task.run();
            });
    Runnable everyoneLogsIn =
        () ->
            users.entries().stream()
                .map(entry -> new Credentials.Password(entry.user(), "right"))
                .forEach(given -> check.check(users, given, "address").join());

    everyoneLogsIn.run();
    hashes.set(0);
    everyoneLogsIn.run();

    assertThat(hashes).hasValueBetween(100, 50_099);
  }

  @Test
  void tokensAreKeptForReuseUpTo256Kibibytes() {
    List<RegistryTokens.Claims> claims = largeClaims(8);
    List<String> first = claims.stream().map(tokens::sign).toList();

    assertThat(first).allMatch(token -> token.length() > 56 << 10);
    assertThat(claims.stream().map(tokens::sign).filter(first::contains).count()).isBetween(1L, 4L);
  }

  @Test
  void verifiedTokensAreKeptUpToTwoMebibytes() {
    List<String> signed = largeClaims(40).stream().map(tokens::sign).toList();
    Set<RegistryTokens.Claims> first = Collections.newSetFromMap(new IdentityHashMap<>());
    signed.forEach(token -> first.add(verify(token)));
    assertThat(signed.stream().map(this::verify).filter(first::contains).count())
        .isBetween(1L, 36L);
  }

  private RegistryTokens.Claims verify(String token) {
    return tokens.verify(token, clock.instant()).orElseThrow();
  }

  /** Each makes a token of a little over 56 KiB. */
  private List<RegistryTokens.Claims> largeClaims(int count) {
    return IntStream.range(0, count)
        .mapToObj(i -> i + "x".repeat(42 << 10))
        .map(
            sub -> tokens.claims(sub, List.of(), clock.instant(), Duration.ofHours(1), Instant.MAX))
        .toList();
  }
}
