package io.moorgate.access;

import static org.assertj.core.api.Assertions.assertThat;

import io.moorgate.oci.Repository;
import io.moorgate.oci.Scope;
import io.moorgate.testing.Doors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The right to pull from a mirror mounts nothing from a private repository of the same name. */
class MirrorMountTest {
  private static final String ADMIN = Doors.basic("admin");
  private static final String PUSH = "repository:apps/web:pull,push";
  private static final String MIRRORED = "repository:docker.io/library/bash:pull";
  private static final String UPLOAD = "/v2/apps/web/blobs/uploads/";
  private static final String MANIFEST = "/v2/docker.io/library/bash/manifests/1";

  private final Doors doors =
      new Doors(Doors.RULES + "mirrors: {docker.io: {unprefixed: [library]}}");

  @ParameterizedTest
  @ValueSource(
      strings = {
        "from=docker.io/library/bash",
        "from=docker%2Eio/library/bash",
        "%66rom=docker.io/library/bash",
        "from=apps/base&from=docker.io/library/bash"
      })
  void theGateRefusesTheMountHoweverItIsSpelled(String query) {
    String token = doors.bearer(ADMIN, PUSH + " repository:apps/base:pull " + MIRRORED);

    assertThat(doors.ask(ADMIN, "POST", UPLOAD + "?" + query).status()).isEqualTo(403);
    assertThat(doors.ask(token, "POST", UPLOAD + "?" + query).status()).isEqualTo(401);
    assertThat(doors.ask(ADMIN, "POST", UPLOAD + "?from=apps/base").status()).isEqualTo(200);
    assertThat(doors.ask(token, "POST", UPLOAD + "?from=apps/base").status()).isEqualTo(200);
  }

  @ParameterizedTest
  @ValueSource(strings = {MIRRORED, "repository:library/bash:pull"})
  void aTokenThatPushesPullsFromAMirrorAtTheGateAlone(String pull) {
    String token = doors.bearer(ADMIN, pull + " " + PUSH);

    assertThat(access(token)).isEqualTo("repository:mirror:0/docker.io/library/bash:pull " + PUSH);
    assertThat(doors.ask(token, "GET", MANIFEST).status()).isEqualTo(200);
    assertThat(doors.ask(token, "PUT", MANIFEST).status()).isEqualTo(401);
    assertThat(doors.ask(token, "GET", MANIFEST.replace("bash", "zsh")).status()).isEqualTo(401);
    assertThat(doors.ask(token, "POST", UPLOAD).status()).isEqualTo(200);
  }

  @Test
  void aTokenThatCannotPushNamesTheMirrorPlainly() {
    String pulls = MIRRORED + " repository:apps/web:pull";

    assertThat(access(doors.bearer(ADMIN, pulls))).isEqualTo(pulls);
    assertThat(access(doors.bearer(ADMIN, MIRRORED + ",push"))).isEqualTo(MIRRORED);
  }

  @Test
  void aPullThatNoRuleGrantsIsNotCarriedUnderAnyName() {
    assertThat(access(doors.bearer(Doors.basic("alice"), PUSH + " " + MIRRORED))).isEqualTo(PUSH);
  }

  @Test
  void theBarePrefixIsNoPrivateRepository() {
    assertThat(doors.ask(ADMIN, "PUT", "/v2/docker.io/blobs/uploads/1").status()).isEqualTo(403);
    assertThat(doors.ask(ADMIN, "POST", UPLOAD + "?from=docker.io").status()).isEqualTo(403);
    assertThat(doors.ask(ADMIN, "PUT", "/v2/docker.ion/blobs/uploads/1").status()).isEqualTo(200);
  }

  @Test
  void nobodyGetsTheGatesNameByAskingForIt() {
    assertThat(access(doors.bearer(ADMIN, "repository:mirror:0/apps/web:*"))).isEmpty();
  }

  @Test
  void aNameTooLongToRenameSpoilsNoPush() {
    String name = "docker.io/a/";
    name += "b".repeat(Repository.MAX_LENGTH - name.length());

    assertThat(access(doors.bearer(ADMIN, PUSH + " repository:" + name + ":pull"))).isEqualTo(PUSH);
  }

  private String access(String bearer) {
    return Scope.join(
        doors
            .state()
            .tokens()
            .orElseThrow()
            .verify(bearer.substring("Bearer ".length()), doors.clock.instant())
            .orElseThrow()
            .access());
  }
}
