package io.moorgate.policy;

import io.moorgate.identity.Identity;

/**
 * The policy's answer.
 *
 * @param reason the rule that granted it, or why none did
 */
public record Decision(boolean allowed, String reason) {
  static Decision grantedBy(Rule rule) {
    return new Decision(true, rule.origin());
  }

  Decision as(Identity other) {
    return new Decision(allowed, reason + ", as " + other.subject());
  }

  static Decision denied(String reason) {
    return new Decision(false, reason);
  }
}
