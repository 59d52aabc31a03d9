package io.moorgate.migration;

import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.config.Config;
import io.moorgate.identity.Identity;
import io.moorgate.identity.PasswordHash;
import io.moorgate.oci.Action;
import io.moorgate.oci.Host;
import io.moorgate.policy.Policy;
import io.moorgate.text.TextFile;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class UserLabelsTest {
  private static final String USERS =
      """
      token: {issuer: old}
      users:
        ann: {password: HASH, labels: {team: [web, db], tier: [prod]}}
        bob: {password: HASH, labels: {team: [web], odd: ["a*"]}}
        cy: {password: HASH}
      """
          .replace("HASH", PasswordHash.of("any").text());

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          {match: {labels: {team: db}}, actions: [push]}                       | x        | ann
          {match: {labels: {team: web}}, actions: [push]}                      | x        | ann bob
          {match: {labels: {team: web, tier: /^p/}}, actions: [push]}          | x        | ann
          {match: {labels: {team: "*"}, account: "b*"}, actions: [push]}       | x        | bob
          {match: {labels: {team: none}}, actions: [push]}                     | x        |
          {match: {labels: {odd: "a?"}}, actions: [push]}                      | x        | bob
          {match: {labels: {team: db}}, actions: []}, {match: {}, actions: [push]}   | x  | bob cy
          {match: {labels: {team: none}}, actions: []}, {match: {}, actions: [push]} | x  | ann bob cy
          {match: {name: "${labels:team}/*"}, actions: [push]}                 | web/x    | ann bob
          {match: {name: "${labels:team}/*"}, actions: [push]}                 | db/x     | ann
          {match: {name: "${labels:team}/*"}, actions: [push]}                 | other/x  |
          {match: {name: "${labels:team}-${labels:tier}"}, actions: [push]}    | web-prod | ann
          {match: {name: "${labels:team}/*"}, actions: []}, {match: {}, actions: [push]} | db/x | bob cy
          """)
  void thoseWithTheLabelMayPush(String acl, String repository, String expected) {
    DockerAuth converted = convert(USERS + "acl: [" + acl + "]");

    assertThat(converted.omissions()).isEmpty();
    assertThat(String.join(" ", pushers(converted, repository)))
        .isEqualTo(expected == null ? "" : expected);
  }

  @Test
  void aLabelReadsAsAGroup() {
    assertThat(convert(USERS + "acl: [{match: {labels: {team: db}}, actions: [push]}]").config())
        .contains("team=web: [ann, bob]", "group:team=db")
        .doesNotContain("when");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "ldap_auth: {}\nacl: [{match: {labels: {team: db}}, actions: []}",
        "  '': {labels: {team: [db]}}\nacl: [{match: {labels: {team: db}}, actions: []}",
        "acl: [{match: {labels: {team: '${account}'}}, actions: []}",
        "acl: [{match: {name: '${labels:odd}'}, actions: []}",
        "acl: [{match: {name: '/${labels:team}|x/'}, actions: []}"
      })
  void whatCannotBeToldIsNamedAndStillWithholds(String start) {
    DockerAuth converted = convert(USERS + start + ", {match: {}, actions: [push]}]");

    assertThat(converted.omissions()).anyMatch(line -> line.contains("later entries lose"));
    assertThat(pushers(converted, "x")).isEmpty();
  }

  private static List<String> pushers(DockerAuth converted, String repository) {
    Policy policy = Config.parse(new TextFile(Config.FILE, converted.config())).policy();
    return Stream.of("ann", "bob", "cy")
        .filter(user -> policy.decide(new Identity.User(user), Action.PUSH, repository).allowed())
        .toList();
  }

  private static DockerAuth convert(String text) {
    return DockerAuth.convert(
        new TextFile("auth.yml", text),
        new DockerAuth.Registry(Host.parse("r.example"), Optional.empty(), Optional.empty()));
  }
}
