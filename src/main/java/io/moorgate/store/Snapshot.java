package io.moorgate.store;

import io.moorgate.config.Config;
import io.moorgate.identity.AccessToken;
import io.moorgate.identity.CredentialKeys;
import io.moorgate.identity.People;
import io.moorgate.identity.Person;
import io.moorgate.identity.SealingKey;
import io.moorgate.identity.Users;
import io.moorgate.keys.RegistryTokens;
import java.time.Clock;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * The whole state at one moment, parsed. A request is answered from one snapshot.
 *
 * @param tokens signs and verifies with the signing key, if there is one
 * @param accessTokens by digest, those that an administrator has made for local users
 */
public record Snapshot(
    Config config,
    Users users,
    Optional<RegistryTokens> tokens,
    Optional<ServingKey> serving,
    CredentialKeys credentialKeys,
    List<SharedSecret> shared,
    Map<String, AccessToken> accessTokens,
    Optional<BindPassword> bindPassword,
    People people,
    Optional<SealingKey> sessionKey,
    Optional<ClientSecret> clientSecret) {

  /** A state in which nobody has used the console. */
  public Snapshot(
      Config config,
      Users users,
      Optional<RegistryTokens> tokens,
      Optional<ServingKey> serving,
      CredentialKeys credentialKeys,
      List<SharedSecret> shared,
      Map<String, AccessToken> accessTokens,
      Optional<BindPassword> bindPassword) {
    this(
        config,
        users,
        tokens,
        serving,
        credentialKeys,
        shared,
        accessTokens,
        bindPassword,
        People.NONE,
        Optional.empty(),
        Optional.empty());
  }

  /** Every access token, whoever made it. */
  public Stream<AccessToken> allAccessTokens() {
    return Stream.concat(accessTokens.values().stream(), people.all().flatMap(Person::credentials));
  }

  /**
   * Reads only these sections, as a command does that needs no more.
   *
   * @throws InvalidFile with every fault
   */
  public static Snapshot read(Store store, Clock clock, StateSection... sections) {
    Set<StateSection> wanted = EnumSet.of(StateSection.CONFIG, sections);
    if (wanted.contains(StateSection.TOKENS)) {
      wanted.add(StateSection.PEOPLE);
    }
    return new SnapshotReader(store, clock)
        .first(
            store.read().stream().filter(document -> wanted.contains(document.section())).toList());
  }

  /** A state that has nothing but a config. */
  public static Snapshot of(Config config) {
    return new Snapshot(
        config,
        new Users(List.of()),
        Optional.empty(),
        Optional.empty(),
        CredentialKeys.NONE,
        List.of(),
        Map.of(),
        Optional.empty());
  }

  /** Reads every section, and is strict even where a running service is not. */
  public static Snapshot check(Store store, Clock clock) {
    return new SnapshotReader(store, clock).read(store.read()).orThrow(section -> true);
  }

  /** Reads the users alone, which needs no config. */
  public static Users readUsers(Store store) {
    return new Users(
        store.read().stream()
            .filter(document -> document.section() == StateSection.USERS)
            .flatMap(document -> UserFiles.parse(document).stream())
            .toList());
  }
}
