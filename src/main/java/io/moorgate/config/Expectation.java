package io.moorgate.config;

import static java.util.stream.Collectors.joining;

import io.moorgate.identity.Claims;
import io.moorgate.identity.Identity;
import io.moorgate.policy.Decision;
import io.moorgate.policy.NearMiss;
import io.moorgate.policy.Question;
import io.moorgate.text.Fault;
import io.moorgate.text.Json;
import io.moorgate.text.Quote;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * One entry under {@code can} or {@code cannot} in the section {@code tests}.
 *
 * @param as the caller, as it is written
 * @param address where they call from; empty for somewhere that no rule names
 * @param place makes a fault at its line
 */
public record Expectation(
    String as,
    Identity caller,
    String address,
    boolean can,
    Question question,
    Function<String, Fault> place) {

  static List<Expectation> readAll(YamlValue section, LoginSettings logins) {
    return section.items().stream().flatMap(test -> read(test, logins)).toList();
  }

  private static Stream<Expectation> read(YamlValue test, LoginSettings logins) {
    var fields = test.fields("as", "can", "cannot", "claims", "groups", "from");
    if (fields.get("can").items().isEmpty() && fields.get("cannot").items().isEmpty()) {
      test.fault("tests nothing; give `can` or `cannot`");
    }
    var claims = Json.object();
    fields.get("claims").entries().forEach((name, value) -> claims.set(name, YamlJson.of(value)));
    Set<String> groups = Set.copyOf(fields.get("groups").listOf(Function.identity()));
    String address = fields.get("from").as(Callers::address).orElse("");
    YamlValue as = fields.get("as").required();
    Optional<Identity> caller = as.as(text -> Callers.parse(text, new Claims(claims), groups));
    if (caller.isEmpty()) {
      return Stream.empty();
    }
    // Such a caller can do nothing, so a misspelt name would pass every `cannot`.
    if (caller.get() instanceof Identity.Oidc oidc
        && !logins.providers().containsKey(oidc.provider())) {
      as.fault("there is no provider " + Quote.of(oidc.provider()));
    }
    String name = as.text().orElseThrow();
    Stream.Builder<Expectation> all = Stream.builder();
    for (boolean can : List.of(true, false)) {
      for (YamlValue item : fields.get(can ? "can" : "cannot").items()) {
        item.required()
            .as(Expectation::parseQuestion)
            .map(asked -> new Expectation(name, caller.get(), address, can, asked, item.place()))
            .ifPresent(all);
      }
    }
    return all.build();
  }

  private static Question parseQuestion(String text) {
    String[] words = text.split("\\s+", 2);
    return Question.parse(words[0], words.length == 2 ? words[1] : "");
  }

  /** Why it does not hold, if it does not. */
  Optional<Fault> failure(Config config) {
    Question asked = config.mirrors().resolve(question);
    boolean admitted = config.logins().admits(caller);
    Decision decision =
        admitted
            ? config.decide(caller, address, asked.action(), asked.name())
            : new Decision(false, "the provider's `when` does not hold");
    if (decision.allowed() == can) {
      return Optional.empty();
    }
    String who = Quote.line(as);
    if (!can) {
      return Optional.of(
          place.apply("%s can %s, by %s".formatted(who, question, decision.reason())));
    }
    String closest =
        NearMiss.closest(config.policy(), caller, address, asked).stream()
            .filter(miss -> admitted)
            .map(miss -> "; " + miss)
            .collect(joining());
    return Optional.of(
        place.apply("%s cannot %s: %s%s".formatted(who, question, decision.reason(), closest)));
  }
}
