package io.moorgate.store;

import static java.util.Objects.requireNonNullElseGet;

import io.moorgate.config.Config;
import io.moorgate.identity.AccessToken;
import io.moorgate.identity.CredentialKeys;
import io.moorgate.identity.Htpasswd;
import io.moorgate.identity.People;
import io.moorgate.identity.Person;
import io.moorgate.identity.SealingKey;
import io.moorgate.identity.Users;
import io.moorgate.keys.CertificateAuthority;
import io.moorgate.keys.RegistryTokens;
import io.moorgate.keys.SigningKey;
import io.moorgate.text.Fault;
import io.moorgate.text.InvalidFile;
import io.moorgate.text.Quote;
import java.time.Clock;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Parses documents into snapshots. Where one has faults, its last good version stands in. */
final class SnapshotReader {
  /** A document that was not taken, and why. */
  record Rejection(StateDocument document, List<Fault> faults) {}

  /** A snapshot, unless there has never been a good config, and what it leaves out. */
  record Reading(Optional<Snapshot> snapshot, List<Rejection> rejections) {
    /** The snapshot, unless one of these sections has a fault. */
    Snapshot orThrow(Predicate<StateSection> vital) {
      InvalidFile.throwIfAny(
          rejections.stream()
              .filter(rejection -> vital.test(rejection.document.section()))
              .flatMap(rejection -> rejection.faults.stream())
              .toList());
      return snapshot.orElseThrow();
    }
  }

  private final Store store;
  private final Clock clock;
  private final LastGood<Config> configs = new LastGood<>(StateSection.CONFIG, this::parseConfig);
  private final LastGood<List<Htpasswd.Entry>> users =
      new LastGood<>(StateSection.USERS, UserFiles::parse);
  private final LastGood<SigningKey> signing =
      new LastGood<>(StateSection.SIGNING, this::parseSigning);
  private final LastGood<CertificateAuthority> authority =
      new LastGood<>(StateSection.AUTHORITY, SigningFiles::parseAuthority);
  private final LastGood<ServingKey> serving =
      new LastGood<>(StateSection.SERVING, ServingKey::parse);

  private final LastGood<CredentialKeys> credentials =
      new LastGood<>(StateSection.CREDENTIALS, CredentialFiles::parse);

  private final LastGood<Map<String, AccessToken>> tokens =
      new LastGood<>(StateSection.TOKENS, TokenFiles::parse);
  private final LastGood<BindPassword> ldap =
      new LastGood<>(StateSection.LDAP, BindPassword::parse);
  private final LastGood<Map<String, Person>> people =
      new LastGood<>(StateSection.PEOPLE, PeopleFiles::parse);
  private final LastGood<SealingKey> session =
      new LastGood<>(StateSection.SESSION, SessionKeyFile::parse);
  private final LastGood<ClientSecret> signIn =
      new LastGood<>(StateSection.SIGN_IN, ClientSecret::parse);

  private record Signer(SigningKey key, String issuer, String service) {}

  /** The one in use, with what it remembers, which a change to anything else must not cost. */
  private Map<Signer, RegistryTokens> signers = Map.of();

  SnapshotReader(Store store, Clock clock) {
    this.store = store;
    this.clock = clock;
  }

  /** The first snapshot, for which nothing can stand in. A bad shared Secret stops nothing. */
  Snapshot first(List<StateDocument> documents) {
    return read(documents).orThrow(section -> section != StateSection.SHARED);
  }

  Reading read(List<StateDocument> found) {
    List<StateDocument> documents = new ArrayList<>(found);
    if (documents.stream().noneMatch(document -> document.section() == StateSection.CONFIG)) {
      // Nothing can run without a config, so its absence is a fault and not a removal.
      documents.add(
          new StateDocument(
              StateSection.CONFIG, StateSection.CONFIG.objectName(), "", Map.of(), List.of()));
    }
    List<Rejection> rejections = new ArrayList<>();
    Optional<Config> config = configs.one(documents, rejections);
    Users everyone = merge(users.all(documents, rejections), rejections);
    Optional<SigningKey> key = signing.one(documents, rejections);
    authority.one(documents, rejections);
    Optional<ServingKey> servingKey = serving.one(documents, rejections);
    CredentialKeys credentialKeys =
        credentials.one(documents, rejections).orElse(CredentialKeys.NONE);
    List<SharedSecret> shared = shared(documents, rejections);
    Map<String, AccessToken> accessTokens = tokens.one(documents, rejections).orElse(Map.of());
    Optional<BindPassword> bindPassword = ldap.one(documents, rejections);
    List<StateDocument> parts =
        documents.stream()
            .filter(document -> document.section() == StateSection.PEOPLE)
            .flatMap(StateDocument::byFile)
            .toList();
    var known = new People(List.copyOf(people.all(parts, rejections).values()));
    Optional<SealingKey> sessionKey = session.one(documents, rejections);
    Optional<ClientSecret> clientSecret = signIn.one(documents, rejections);
    return new Reading(
        config.map(
            c ->
                new Snapshot(
                    c,
                    everyone,
                    key.map(k -> tokensOf(new Signer(k, c.token().issuer(), c.token().service()))),
                    servingKey,
                    credentialKeys,
                    shared,
                    accessTokens,
                    bindPassword,
                    known,
                    sessionKey,
                    clientSecret)),
        rejections);
  }

  private RegistryTokens tokensOf(Signer signer) {
    RegistryTokens tokens =
        requireNonNullElseGet(
            signers.get(signer),
            () -> new RegistryTokens(signer.key, signer.issuer, signer.service));
    signers = Map.of(signer, tokens);
    return tokens;
  }

  /**
   * The last good version of a shared Secret is the one in the namespaces, so none is kept here.
   */
  private static List<SharedSecret> shared(
      List<StateDocument> documents, List<Rejection> rejections) {
    List<SharedSecret> shared = new ArrayList<>();
    for (StateDocument document : documents) {
      if (document.section() == StateSection.SHARED) {
        List<Fault> faults = new ArrayList<>();
        shared.add(
            new SharedSecret(
                document.name(), InvalidFile.collect(faults, () -> SharedSecret.parse(document))));
        if (!faults.isEmpty()) {
          rejections.add(new Rejection(document, faults));
        }
      }
    }
    return List.copyOf(shared);
  }

  private Config parseConfig(StateDocument document) {
    return Config.parse(
        document
            .text(Config.FILE)
            .orElseThrow(() -> new InvalidFile(Config.FILE, 1, store.whyNoConfig())));
  }

  private SigningKey parseSigning(StateDocument document) {
    SigningKey key = SigningFiles.parse(document);
    Optional<String> problem = key.unusableAt(clock.instant());
    // Our own is about to be renewed, and one that is not valid yet needs only time.
    if (problem.isPresent() && !key.isOurs() && clock.instant().isAfter(key.pair().expires())) {
      throw new InvalidFile(document.prefix() + "tls.crt", 1, problem.get());
    }
    return key;
  }

  private static Users merge(
      Map<StateDocument, List<Htpasswd.Entry>> files, List<Rejection> rejections) {
    var merged = new Users(files.values().stream().flatMap(List::stream).toList());
    files.forEach(
        (document, entries) -> {
          List<Fault> faults = new ArrayList<>();
          for (Htpasswd.Entry entry : entries) {
            Htpasswd.Entry first = merged.find(entry.user()).orElseThrow();
            if (!first.hash().equals(entry.hash())) {
              String cause =
                  "user %s has another hash at %s:%d, which is the one that counts"
                      .formatted(Quote.of(entry.user()), first.file(), first.line());
              faults.add(new Fault(entry.file(), entry.line(), cause));
            }
          }
          if (!faults.isEmpty()) {
            rejections.add(new Rejection(document, faults));
          }
        });
    return merged;
  }

  /** The documents of one section. One that has not changed is not parsed again. */
  private static final class LastGood<T> {
    private record Parsed<T>(StateDocument source, Optional<T> value, List<Fault> faults) {}

    private final StateSection section;
    private final Function<StateDocument, T> parser;
    private Map<String, Parsed<T>> byName = Map.of();

    LastGood(StateSection section, Function<StateDocument, T> parser) {
      this.section = section;
      this.parser = parser;
    }

    Optional<T> one(List<StateDocument> documents, List<Rejection> rejections) {
      return all(documents, rejections).values().stream().findFirst();
    }

    Map<StateDocument, T> all(List<StateDocument> documents, List<Rejection> rejections) {
      Map<String, Parsed<T>> next = new HashMap<>();
      Map<StateDocument, T> values = new LinkedHashMap<>();
      for (StateDocument document : documents) {
        if (document.section() == section) {
          Parsed<T> parsed = parse(document, byName.get(document.name()));
          next.put(document.name(), parsed);
          parsed.value.ifPresent(value -> values.put(document, value));
          if (!parsed.faults.isEmpty()) {
            rejections.add(new Rejection(document, parsed.faults));
          }
        }
      }
      byName = next;
      return values;
    }

    private Parsed<T> parse(StateDocument document, @Nullable Parsed<T> last) {
      if (last != null && last.source.equals(document)) {
        return last;
      }
      List<Fault> faults = new ArrayList<>();
      Optional<T> value = InvalidFile.collect(faults, () -> parser.apply(document));
      return new Parsed<>(document, value.isEmpty() && last != null ? last.value : value, faults);
    }
  }
}
