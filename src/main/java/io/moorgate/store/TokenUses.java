package io.moorgate.store;

import io.moorgate.identity.AccessToken;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.UnaryOperator;

/**
 * When each token was last used. A use is noted in memory, and written later with others. Whichever
 * replica writes it first, a token costs one write an hour.
 */
public final class TokenUses {
  private static final Duration PRECISION = Duration.ofHours(1);

  /** The pause after each file that is written, which bounds the load on a cluster's storage. */
  private static final Duration PAUSE = Duration.ofSeconds(5);

  /** By digest, each as of its use. One stays for the hour, so a failed write is not repeated. */
  private final Map<String, AccessToken> noted = new ConcurrentHashMap<>();

  private final Queue<AccessToken> unwritten = new ConcurrentLinkedQueue<>();
  private Instant lastWrite = Instant.EPOCH;
  private Duration pause = Duration.ZERO;

  /** It never blocks. */
  public void note(AccessToken token, Instant now) {
    if (isDue(token, now) && isDue(noted.getOrDefault(token.digest(), token), now)) {
      AccessToken used = token.usedAt(now.truncatedTo(ChronoUnit.SECONDS));
      noted.put(token.digest(), used);
      unwritten.add(used);
    }
  }

  private static boolean isDue(AccessToken token, Instant now) {
    return token
        .lastUsed()
        .map(last -> Duration.between(last, now).abs().compareTo(PRECISION) >= 0)
        .orElse(true);
  }

  /** Writes what is noted, unless the last writing was a moment ago. */
  public synchronized void writeIfDue(Store store, Snapshot state, Instant now) {
    if (Duration.between(lastWrite, now).abs().compareTo(pause) >= 0) {
      write(store, state, now);
    }
  }

  public synchronized void write(Store store, Snapshot state, Instant now) {
    Map<String, Instant> times = new HashMap<>();
    Set<String> people = new HashSet<>();
    boolean listed = false;
    for (AccessToken token = unwritten.poll(); token != null; token = unwritten.poll()) {
      times.put(token.digest(), token.lastUsed().orElseThrow());
      if (state.accessTokens().containsKey(token.digest())) {
        listed = true;
      } else {
        people.add(token.user());
      }
    }
    if (times.isEmpty()) {
      return;
    }
    noted.values().removeIf(token -> isDue(token, now));
    lastWrite = now;
    pause =
        PAUSE.multipliedBy(
            Math.max(1, people.stream().map(PeopleFiles::fileOf).distinct().count()));
    UnaryOperator<AccessToken> stamp =
        token -> {
          Instant time = times.get(token.digest());
          return time != null && isDue(token, time) ? token.usedAt(time) : token;
        };
    new PeopleFiles(store).change(people, person -> Optional.of(person.withEachCredential(stamp)));
    if (listed) {
      new TokenFiles(store).changeEach(stamp);
    }
  }
}
