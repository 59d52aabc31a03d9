package io.moorgate.policy;

import static io.moorgate.testing.RandomPolicies.ADDRESSES;
import static io.moorgate.testing.RandomPolicies.QUESTIONS;
import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.config.Config;
import io.moorgate.identity.Identity;
import io.moorgate.oci.Action;
import io.moorgate.testing.RandomPolicies;
import io.moorgate.text.Glob;
import io.moorgate.text.TextFile;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What is said about a policy, held against what it decides for every caller of a small world. */
class AnswersAgreeTest {
  private static final int ROUNDS = Integer.getInteger("policies", 120);

  private final Random random = new Random(20);
  private final RandomPolicies policies = new RandomPolicies(random);

  private record Call(Identity caller, String address, Question question) {
    static Stream<Call> all(boolean directory, Question question) {
      return RandomPolicies.callers(directory).stream()
          .flatMap(
              caller -> ADDRESSES.stream().map(address -> new Call(caller, address, question)));
    }

    boolean isAllowedBy(Policy policy) {
      return policy.decide(caller, address, question.action(), question.name()).allowed();
    }

    /** The same call, and the one by the namespace whose pulls the caller has too. */
    Stream<Call> withInherited(Policy policy) {
      return Stream.concat(
          Stream.of(this),
          policy.namespaceOf(caller).stream()
              .filter(namespace -> question.action() == Action.PULL)
              .map(namespace -> new Call(namespace, address, question)));
    }

    boolean isBy(String subject, Policy policy) {
      return subject.equals("anonymous")
          ? caller instanceof Identity.Anonymous
          : Subject.parse(subject).isFor(Policy.subjectsOf(caller, policy.groupsIfUser(caller)));
    }

    boolean meets(Rule rule, Policy policy) {
      return rule.admits(address)
          && rule.conditionHolds(
              caller, policy.groupsIfUser(caller), question.action(), question.name());
    }

    boolean isFor(List<Glob> names) {
      return Glob.anyMatches(names, question.name(), Rule.variablesOf(caller));
    }

    boolean isFor(Permission permission) {
      return permission.action() == question.action()
          && isFor(List.of(permission.names()))
          && !isFor(permission.except());
    }
  }

  @Test
  void whoCanListsExactlyThoseWhomThePolicyAllows() {
    for (int round = 0; round < ROUNDS; round++) {
      boolean directory = random.nextBoolean();
      String text =
          RandomPolicies.config(
              policies.rules(), policies.groups(), directory, random.nextBoolean());
      Policy policy = parse(text);
      for (Question question : QUESTIONS) {
        List<Holder> holders =
            new WhoCan(policy, Set.copyOf(RandomPolicies.USERS), directory).ask(question);

        assertThat(
                Call.all(directory, question)
                    .filter(call -> call.isAllowedBy(policy) != isListed(call, holders, policy)))
            .as("%s%n%s", text, holders)
            .isEmpty();
      }
    }
  }

  private static boolean isListed(Call asked, List<Holder> holders, Policy policy) {
    return asked
        .withInherited(policy)
        .anyMatch(
            call ->
                holders.stream()
                    .anyMatch(
                        holder ->
                            call.isBy(holder.subject(), policy)
                                && holder.but().stream()
                                    .noneMatch(other -> call.isBy(other, policy))
                                && holder.inGroup().stream()
                                    .allMatch(group -> call.isBy(group, policy))
                                && (holder.claims().oneOf().isEmpty()
                                    || call.isFor(holder.claims().oneOf()))
                                && !call.isFor(holder.claims().noneOf())
                                && call.meets(holder.rule(), policy)));
  }

  @Test
  void aCallersListHoldsExactlyWhatThePolicyAllowsAndEachNearMissLacksSomething() {
    for (int round = 0; round < ROUNDS / 2; round++) {
      String text = RandomPolicies.config(policies.rules(), policies.groups(), true, false);
      Policy policy = parse(text);
      for (Call call : QUESTIONS.stream().flatMap(question -> Call.all(true, question)).toList()) {
        boolean listed =
            Permission.of(policy, call.caller).stream()
                .anyMatch(
                    permission -> call.isFor(permission) && call.meets(permission.rule(), policy));
        assertThat(listed).as("%s%s", text, call).isEqualTo(call.isAllowedBy(policy));
        for (NearMiss miss : NearMiss.closest(policy, call.caller, call.address, call.question)) {
          assertThat(
                  policy.decide(
                      call.caller, call.address, call.question.action(), call.question.name()))
              .isNotEqualTo(Decision.grantedBy(miss.rule()));
        }
      }
    }
  }

  @Test
  void aDiffMissesNoChangeAndFindsNoneInTheSameRules() {
    for (int round = 0; round < ROUNDS; round++) {
      boolean directory = random.nextBoolean();
      List<String> rules = new ArrayList<>(policies.rules());
      String groups = policies.groups();
      String first = RandomPolicies.config(rules, groups, directory, false);
      int edited = random.nextInt(rules.size());
      rules.set(
          edited,
          random.nextBoolean()
              ? policies.rule()
              : rules.get(edited).replaceFirst(", (except|from): \\[.*?]", ""));
      String second =
          RandomPolicies.config(
              rules, random.nextBoolean() ? groups : policies.groups(), directory, false);
      Policy before = parse(first);
      Policy after = parse(second);
      List<PolicyDiff.Change> changes = new PolicyDiff(before, after, directory).changes();

      assertThat(new PolicyDiff(before, parse(first), directory).changes()).as(first).isEmpty();
      assertThat(
              QUESTIONS.stream()
                  .flatMap(question -> Call.all(directory, question))
                  .filter(call -> call.isAllowedBy(before) != call.isAllowedBy(after))
                  .filter(call -> !isTold(call, changes, call.isAllowedBy(after), after, before)))
          .as("%s%s%s", first, second, changes)
          .isEmpty();
    }
  }

  private static boolean isTold(
      Call call, List<PolicyDiff.Change> changes, boolean gained, Policy after, Policy before) {
    return changes.stream()
        .filter(change -> change.gained() == gained && call.isFor(change.permission()))
        .anyMatch(change -> call.isBy(change.subject(), gained ? after : before));
  }

  private static Policy parse(String text) {
    return Config.parse(new TextFile(Config.FILE, text)).policy();
  }
}
