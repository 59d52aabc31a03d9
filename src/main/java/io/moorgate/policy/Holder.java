package io.moorgate.policy;

import io.moorgate.text.Glob;
import java.util.List;
import java.util.Optional;

/**
 * Callers who may do something, subject to the {@code when} and {@code from} of the rule.
 *
 * @param subject one caller, or a pattern of them
 * @param via the group by which the config gives a user the rule
 * @param inGroup a group that the user must be in, which only their login can tell
 * @param but the callers in the pattern to whom this does not apply
 */
public record Holder(
    String subject,
    Rule rule,
    Optional<String> via,
    Optional<String> inGroup,
    List<String> but,
    ClaimTerms claims) {

  /**
   * What hangs on the claims of a caller's token.
   *
   * @param oneOf if there are any, one of them must match the name
   * @param noneOf none of them may
   */
  public record ClaimTerms(List<Glob> oneOf, List<Glob> noneOf) {
    static final ClaimTerms NONE = new ClaimTerms(List.of(), List.of());
  }

  boolean isUnconditional() {
    return rule.when().isEmpty()
        && rule.from().isEmpty()
        && inGroup.isEmpty()
        && but.isEmpty()
        && claims.equals(ClaimTerms.NONE);
  }
}
