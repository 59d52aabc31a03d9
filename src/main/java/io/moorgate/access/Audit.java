package io.moorgate.access;

import static java.util.Objects.requireNonNull;

import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.moorgate.identity.Credentials;
import io.moorgate.identity.Identity;
import io.moorgate.identity.LoginResult;
import io.moorgate.keys.RegistryTokens;
import io.moorgate.oci.Scope;
import io.moorgate.text.Quote;
import java.time.Clock;
import java.time.Instant;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.jboss.logging.Logger;

/**
 * The record of what is decided at each door: a count and an audit event for every request, and a
 * line in the ordinary log for each refusal.
 */
public final class Audit {
  private static final Logger LOG = Logger.getLogger(Audit.class);

  /** Someone put their token where the user name goes. */
  private static final Pattern SECRET = Pattern.compile("mg[nt]_\\w{20}|eyJ[\\w-]{8}");

  /** Where a request came in. The audit log and the metrics give it as {@code door}. */
  public enum Protocol {
    REALM,
    GATE,
    MIRROR,
    APP,
    CATALOG,
    CONSOLE;

    private final String label = label(this);
  }

  /** How a request ended, and the fixed name of its event. */
  private enum Outcome {
    GRANTED("access.granted"),
    DENIED("access.denied"),
    CHALLENGED("login.challenged"),
    LOGIN_FAILED("login.failed"),
    UNAVAILABLE("login.unavailable"),
    MALFORMED("request.malformed");

    final String event;

    Outcome(String event) {
      this.event = event;
    }
  }

  private record Timestamp(long millis, String text) {}

  private final Map<Protocol, Map<Outcome, Counter>> counters = new EnumMap<>(Protocol.class);
  private final Consumer<Supplier<FlatJson>> events;
  private final UntrustedProxies untrustedProxies;
  private final Clock clock;
  private volatile Timestamp latest = new Timestamp(Long.MIN_VALUE, "");

  /**
   * Opens the record.
   *
   * @param events takes each event, and puts it together only if it is wanted
   */
  public Audit(MeterRegistry metrics, Consumer<Supplier<FlatJson>> events, Clock clock) {
    this.events = events;
    this.untrustedProxies = new UntrustedProxies(metrics, clock);
    this.clock = clock;
    for (Protocol protocol : Protocol.values()) {
      Map<Outcome, Counter> byOutcome = new EnumMap<>(Outcome.class);
      for (Outcome outcome : Outcome.values()) {
        byOutcome.put(
            outcome,
            Counter.builder("moorgate.requests")
                .description("Requests, by where they came in and how they ended")
                .tags("door", protocol.label, "outcome", label(outcome))
                .register(metrics));
      }
      counters.put(protocol, byOutcome);
    }
  }

  private static String label(Enum<?> value) {
    return value.name().toLowerCase(Locale.ROOT);
  }

  /** Notes that the {@code X-Forwarded-For} of a peer was not believed. */
  public void untrustedProxy(String peer) {
    untrustedProxies.sawRequestFrom(peer);
  }

  /** Opens the record of one request. */
  public Attempt attempt(Protocol protocol, String address, Credentials credentials) {
    String claimed =
        credentials instanceof Credentials.None ? new Identity.Anonymous().subject() : "unknown";
    return new Attempt(
        protocol,
        address,
        credentials instanceof Credentials.Password given ? given.user() : claimed);
  }

  /** One request. Exactly one of its outcomes is recorded. */
  public final class Attempt {
    private final Protocol protocol;
    private final String address;
    private final String claimed;

    private Attempt(Protocol protocol, String address, String claimed) {
      this.protocol = protocol;
      this.address = address;
      this.claimed = claimed;
    }

    /** The client's address. */
    public String address() {
      return address;
    }

    public void decided(LoginResult.Accepted login, Grant grant) {
      decided(
          login.identity().subject(),
          grant,
          event -> {
            login.accessToken().ifPresent(name -> event.put("accessToken", name));
            login.identity().claims().text("sub").ifPresent(sub -> event.put("sub", sub));
          });
    }

    public void decided(RegistryTokens.Claims token, Grant grant) {
      decided(Identity.subjectOfToken(token.subject()), grant, event -> {});
    }

    private void decided(String subject, Grant grant, Consumer<FlatJson> more) {
      if (!grant.isComplete()) {
        log(subject, Scope.join(grant.denied()), grant.reason());
      }
      note(
          grant.isComplete() ? Outcome.GRANTED : Outcome.DENIED,
          event -> {
            more.accept(event.put("subject", subject));
            event.put("asked", grant.asked()).put("granted", grant.granted());
            event.put("rules", grant.rules());
            if (!grant.isComplete()) {
              event.put("reason", grant.reason());
            }
          });
    }

    /**
     * Someone has changed their own affairs.
     *
     * @param event such as {@code token.created}
     */
    public void changed(String event, Identity who, Map<String, String> details) {
      note(
          Outcome.GRANTED,
          event,
          json -> {
            json.put("subject", who.subject());
            new TreeMap<>(details).forEach(json::put);
          });
    }

    /** The caller was asked for credentials. It is how every login begins, and no refusal. */
    public void challenged() {
      note(Outcome.CHALLENGED, event -> {});
    }

    public void loginFailed(List<Scope> asked, String reason) {
      refuse(Outcome.LOGIN_FAILED, asked, reason);
    }

    public void unavailable(List<Scope> asked, String reason) {
      refuse(Outcome.UNAVAILABLE, asked, reason);
    }

    public void malformed(String reason) {
      refuse(Outcome.MALFORMED, List.of(), reason);
    }

    private void refuse(Outcome outcome, List<Scope> asked, String reason) {
      String user =
          SECRET.matcher(claimed).find()
              ? "(a token)"
              : claimed.substring(0, Math.min(claimed.length(), Identity.User.MAX_NAME_LENGTH));
      log(
          user,
          outcome == Outcome.MALFORMED
              ? "a malformed request"
              : asked.isEmpty() ? "login" : Scope.join(asked),
          reason);
      note(outcome, event -> event.put("user", user).put("reason", reason).put("asked", asked));
    }

    private void log(String who, String what, String why) {
      LOG.infof(
          "%s refused %s from %s: %s: %s",
          protocol.label, Quote.of(who), address, Quote.line(what), Quote.line(why));
    }

    private void note(Outcome outcome, Consumer<FlatJson> details) {
      note(outcome, outcome.event, details);
    }

    private void note(Outcome outcome, String name, Consumer<FlatJson> details) {
      requireNonNull(requireNonNull(counters.get(protocol)).get(outcome)).increment();
      events.accept(
          () -> {
            FlatJson event =
                new FlatJson()
                    .put("time", now())
                    .put("event", name)
                    .put("door", protocol.label)
                    .put("address", address);
            details.accept(event);
            return event;
          });
    }
  }

  /** Many requests share a millisecond, and spelling one out is slow. */
  private String now() {
    long millis = clock.millis();
    Timestamp time = latest;
    if (time.millis != millis) {
      time = new Timestamp(millis, Instant.ofEpochMilli(millis).toString());
      latest = time;
    }
    return time.text;
  }
}
